// What this rank has spent on others so far, for a run's account of its time.
#pragma once

typedef enum {
    PACKING_SECONDS,   // copying ghost faces into messages
    MESSAGING_SECONDS, // in MPI, to post messages and to move them on
    WAITING_SECONDS,   // for messages
    REDUCING_SECONDS,  // in reductions, and waiting for them
    BYTES_SENT,
    MESSAGES_SENT,
    TRAFFIC_ITEMS
} TrafficItem;

typedef struct {
    double item[TRAFFIC_ITEMS];
} Traffic;

Traffic traffic_so_far(void);
void traffic_add(TrafficItem item, double amount);

// Adds the time since `began`, which is from MPI_Wtime.
void traffic_add_time(TrafficItem item, double began);
