// What `dg2d mesh` prints.
#pragma once

#include "parallel/partition.h"

// `partition` is NULL for a partitioned file, of which only `part`'s description is known.
int mesh_report(const Part *part, const Partition *partition, bool with_parts, bool as_json);

int mesh_dump(Mesh *mesh);
