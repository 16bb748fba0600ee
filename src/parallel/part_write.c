#include "parallel/part_layout.h"

static StoredCell stored_cell(const Partition *partition, const Cell *cell) {
    StoredCell row = {cell->number, cell->row,     cell->region, cell->shape,
                      cell->form,   cell->first_x, {{0}}};
    for (int e = 0; e < MAX_EDGES; e++) {
        const Link *link = &cell->link[e];
        row.edge[e] = (struct StoredEdge){
            cell->vertex[e], link->cell,     link->cell < 0 ? -1 : partition->position[link->cell],
            link->region,    link->boundary, link->edge,
            link->transform};
    }
    return row;
}

static int write_description(Hdf5File *file, const Partition *partition, Part *part) {
    SCRATCH(scratch);
    PartAttribute attribute[PART_ATTRIBUTES];
    part_attributes(part, attribute);
    for (const PartAttribute *a = attribute; a < attribute + PART_ATTRIBUTES; a++)
        TRY(hdf5_write_attribute(file, a->name, a->type, a->count, a->values));
    const char **names;
    int64_t(*boundary)[2];
    NEW(&scratch, names, part->boundaries + 1);
    NEW(&scratch, boundary, part->boundaries);
    for (int b = 0; b < part->boundaries; b++) {
        names[b] = part->boundary[b].name;
        boundary[b][0] = part->boundary[b].edges, boundary[b][1] = part->boundary[b].periodic;
    }
    const Hdf5Table tables[] = {start_table(partition->parts), boundary_table(part),
                                transform_table(part)};
    TRY(hdf5_write_list(file, "boundary_names", names));
    TRY(hdf5_write_table(file, &tables[0], partition->start));
    TRY(hdf5_write_table(file, &tables[1], boundary));
    return part->transforms ? hdf5_write_table(file, &tables[2], part->transform) : DG2D_OK;
}

static int write_rows(Hdf5File *file, const Partition *partition, const Hdf5Table *table) {
    SCRATCH(scratch);
    const int64_t cells = partition->mesh->cells;
    Cell *cell;
    StoredCell *row;
    double(*nodes)[2];
    NEW(&scratch, cell, PART_BLOCK);
    NEW(&scratch, row, PART_BLOCK);
    NEW(&scratch, nodes, PART_BLOCK * shape_nodes(DG2D_QUAD, partition->mesh->order));
    TRY(hdf5_begin_rows(file, table));
    for (int64_t at = 0, first_node = 0; at < cells; at += PART_BLOCK) {
        const int count = cells - at < PART_BLOCK ? (int)(cells - at) : PART_BLOCK;
        const int64_t packed = partition_pack(partition, at, count, first_node, cell, nodes);
        if (table->type == HDF5_DOUBLE) {
            TRY(hdf5_write_rows(file, first_node, packed, nodes));
        } else {
            for (int k = 0; k < count; k++) row[k] = stored_cell(partition, &cell[k]);
            TRY(hdf5_write_rows(file, at, count, row));
        }
        first_node += packed;
    }
    return hdf5_end_rows(file);
}

int part_file_write(const Partition *partition, const char *path) {
    Part part = {0};
    partition_describe(partition, &part);
    const Hdf5Table cells = cell_table(&part), nodes = node_table(&part);
    HDF5_FILE(file);
    TRY(hdf5_create(MPI_COMM_SELF, path, PART_FORMAT, true, &file));
    TRY(hdf5_reserve(file, cells.rows * (int64_t)hdf5_row_bytes(&cells) +
                               nodes.rows * (int64_t)hdf5_row_bytes(&nodes)));
    TRY(write_description(file, partition, &part));
    TRY(write_rows(file, partition, &cells));
    TRY(write_rows(file, partition, &nodes));
    return hdf5_commit(file);
}
