#include "cli/mesh_report.h"

#include <jansson.h>
#include <stdio.h>

#include "mesh/library/tables.h"
#include "mesh/regions.h"

// Of the cells' straight-sided outlines.
typedef struct {
    double edge[2], angle[2]; // least, greatest
    double aspect, area;      // greatest
} Quality;

static Quality measure_quality(const Mesh *mesh) {
    Quality q = {.edge = {INFINITY, 0}};
    double cosine[2] = {-1, 1};
    for (int c = 0; c < mesh->cells; c++) {
        const MeshCell *cell = &mesh->cell[c];
        const int n = shape_edges(cell->shape);
        double longest = 0, area = fabs(mesh_cell_straight_area(mesh, c));
        for (int k = 0; k < n; k++) {
            const double *at = mesh->vertex[cell->vertex[k]];
            const double *a = mesh->vertex[cell->vertex[(k + 1) % n]];
            const double *b = mesh->vertex[cell->vertex[(k + n - 1) % n]];
            const double dot = (a[0] - at[0]) * (b[0] - at[0]) + (a[1] - at[1]) * (b[1] - at[1]);
            const double length = distance(at, a), here = dot / (length * distance(at, b));
            cosine[0] = fmax(cosine[0], here), cosine[1] = fmin(cosine[1], here);
            q.edge[0] = fmin(q.edge[0], length), longest = fmax(longest, length);
        }
        q.edge[1] = fmax(q.edge[1], longest), q.area = fmax(q.area, area);
        q.aspect = fmax(q.aspect, longest * longest / area * (n == 3 ? sqrt(3) / 4 : 1));
    }
    for (int k = 0; k < 2; k++) q.angle[k] = acos(fmin(fmax(cosine[k], -1), 1)) * 180 / M_PI;
    return q;
}

// The costliest part over the mean.
static double imbalance(const Partition *p) {
    double total = 0, greatest = 0;
    for (int k = 0; k < p->parts; k++) {
        double cost = 0;
        for (int64_t at = p->start[k]; at < p->start[k + 1]; at++)
            cost += shape_cost(p->mesh->cell[p->cell_at[at]].shape);
        total += cost, greatest = fmax(greatest, cost);
    }
    return greatest * p->parts / total;
}

static void put_number(json_t *object, const char *key, double value) {
    json_object_set_new(object, key, isfinite(value) ? json_real(value) : json_null());
}

typedef struct {
    Region *region;
    int count;
} Regions;

static json_t *regions_as_json(Regions all) {
    json_t *object = json_object();
    for (int k = 0; k < all.count; k++) {
        const Region *r = &all.region[k];
        char number[16];
        snprintf(number, sizeof number, "%d", r->number);
        json_object_set_new(object, number,
                            json_pack("{ss si}", "name", r->name, "cells", r->cells));
    }
    return object;
}

static int print_json(const Part *part, const Partition *partition, Regions regions,
                      bool with_parts) {
    json_t *boundaries = json_object();
    for (int b = 0; b < part->boundaries; b++)
        if (part->boundary[b].edges)
            json_object_set_new(boundaries, part->boundary[b].name,
                                json_integer(part->boundary[b].edges));
    json_t *root = json_pack(
        "{sI sI sf so si sI sI sf}", "triangles", (json_int_t)part->global_cells[DG2D_TRIANGLE],
        "quads", (json_int_t)part->global_cells[DG2D_QUAD], "area", part->area, "boundaries",
        boundaries, "order", part->geometry_order, "vertices", (json_int_t)part->global_vertices,
        "curved_cells", (json_int_t)part->global_curved, "min_scaled_jacobian",
        part->min_scaled_jacobian);
    if (partition) {
        const Quality q = measure_quality(partition->mesh);
        json_object_set_new(root, "regions", regions_as_json(regions));
        put_number(root, "min_edge", q.edge[0]), put_number(root, "max_edge", q.edge[1]);
        put_number(root, "min_angle", q.angle[0]), put_number(root, "max_angle", q.angle[1]);
        put_number(root, "max_aspect_ratio", q.aspect), put_number(root, "max_area", q.area);
    }
    if (partition && with_parts) {
        json_t *sizes = json_array();
        for (int k = 0; k < partition->parts; k++)
            json_array_append_new(sizes,
                                  json_integer(partition->start[k + 1] - partition->start[k]));
        json_object_set_new(root, "part_sizes", sizes);
        json_object_set_new(root, "cut_edges", json_integer(partition_cut_edges(partition)));
        put_number(root, "imbalance", imbalance(partition));
    }
    const int failed = json_dumpf(root, stdout, JSON_INDENT(2));
    json_decref(root);
    putchar('\n');
    return failed ? FAILURE("cannot write the report") : DG2D_OK;
}

static void print_parts(const Partition *p) {
    int64_t least = INT64_MAX, most = 0;
    for (int k = 0; k < p->parts; k++) {
        const int64_t size = p->start[k + 1] - p->start[k];
        least = size < least ? size : least, most = size > most ? size : most;
    }
    printf("parts            %d, of %lld to %lld cells\n", p->parts, (long long)least,
           (long long)most);
    printf("balance          the costliest part is %.3f times the mean\n", imbalance(p));
    printf("cut              %lld edges\n", (long long)partition_cut_edges(p));
}

int mesh_report(const Part *part, const Partition *partition, bool with_parts, bool as_json) {
    SCRATCH(scratch);
    Regions regions = {0};
    if (partition)
        TRY(mesh_list_regions(&scratch, partition->mesh, &regions.region, &regions.count));
    if (as_json) return print_json(part, partition, regions, with_parts);
    printf("cells            %lld triangles, %lld quads\n",
           (long long)part->global_cells[DG2D_TRIANGLE], (long long)part->global_cells[DG2D_QUAD]);
    printf("vertices         %lld\n", (long long)part->global_vertices);
    printf("geometry         order %d, %lld curved cells\n", part->geometry_order,
           (long long)part->global_curved);
    printf("extent           x from %g to %g, y from %g to %g\n", part->box[0][0], part->box[1][0],
           part->box[0][1], part->box[1][1]);
    printf("area             %.12g\n", part->area);
    for (const Boundary *b = part->boundary; b < part->boundary + part->boundaries; b++)
        if (b->edges)
            printf("boundary         %s: %lld edges%s\n", b->name, (long long)b->edges,
                   b->periodic ? ", periodic" : "");
    for (int k = 0; k < regions.count; k++) {
        const Region *r = &regions.region[k];
        printf("region           %d%s%s: %d cells\n", r->number, *r->name ? ", " : "", r->name,
               r->cells);
    }
    printf("scaled Jacobian  at least %.3g\n", part->min_scaled_jacobian);
    if (!partition) return DG2D_OK;
    const Quality q = measure_quality(partition->mesh);
    printf("edge lengths     %.3g to %.3g\n", q.edge[0], q.edge[1]);
    printf("angles           %.1f to %.1f degrees\n", q.angle[0], q.angle[1]);
    printf("aspect ratio     at most %.3g\n", q.aspect);
    if (with_parts) print_parts(partition);
    return DG2D_OK;
}

static void dump_integers(const char *title, const int *table, int rows, size_t width) {
    printf("\n%s\n", title);
    for (int r = 0; r < rows; r++) {
        printf("%d:", r);
        for (size_t k = 0; k < width; k++) printf(" %d", table[width * r + k]);
        putchar('\n');
    }
}

static void dump_flags(const char *title, const unsigned char *flag, int count) {
    printf("\n%s\n", title);
    for (int i = 0; i < count; i++) printf("%d: %d\n", i, flag[i]);
}

int mesh_dump(Mesh *mesh) {
    dg2d_mesh *m;
    TRY(mesh_tables(mesh, &m));
    puts("\np (x y)");
    for (int v = 0; v < m->np; v++)
        printf("%d: %.17g %.17g\n", v, mesh->vertex[v][0], mesh->vertex[v][1]);
    dump_integers("t (vertices)", m->t, m->nt, m->nv);
    dump_integers("f (two vertices, left cell, right cell or -1 - boundary)", m->f, m->nf, 4);
    dump_integers("t2f (face, or -1 - face against the cell's sense)", m->t2f, m->nt, m->nv);
    dump_integers("t2t (cell, or -1 - boundary)", m->t2t, m->nt, m->nv);
    dump_integers("region", m->region, m->nt, 1);
    dump_flags("fcurved", m->fcurved, m->nf);
    dump_flags("tcurved", m->tcurved, m->nt);
    puts("\nchains (boundary, first face, faces)");
    for (const dg2d_chain *c = m->chain; c < m->chain + m->nchains; c++)
        printf("%s: %d %d %d %s\n", m->bname[c->boundary], c->boundary, c->first, c->count,
               c->closed ? "closed" : "open");
    return DG2D_OK;
}
