#include "base/traffic.h"

#include <mpi.h>

static Traffic traffic;

Traffic traffic_so_far(void) {
    return traffic;
}

void traffic_add(TrafficItem item, double amount) {
    traffic.item[item] += amount;
}

void traffic_add_time(TrafficItem item, double began) {
    traffic_add(item, MPI_Wtime() - began);
}
