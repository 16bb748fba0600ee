// A part holds the same cells as the whole mesh does on one rank.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "base/collective.h"
#include "parallel/locate.h"

static const PeriodicPair BOTH_WAYS[] = {{"left", "right", "here"}, {"top", NULL, "here"}};

static void expect_same_cell(const Part *part, const Cell *a, const Part *whole, const Cell *b) {
    assert_true(a->row == b->row && a->form == b->form && a->region == b->region);
    assert_memory_equal(a->vertex, b->vertex, sizeof a->vertex);
    assert_memory_equal(cell_nodes(part, a), cell_nodes(whole, b),
                        shape_nodes(a->shape, part->geometry_order) * sizeof *part->x);
    for (int e = 0; e < shape_edges(a->shape); e++) {
        const Link *l = &a->link[e], *m = &b->link[e];
        assert_true(l->cell == m->cell && l->edge == m->edge && l->boundary == m->boundary &&
                    l->transform == m->transform);
        assert_int_equal(l->local >= 0, l->owner == comm_rank(part->comm));
        if (l->local >= 0) assert_int_equal(part->cell[l->local].number, l->cell);
    }
}

// Each edge's nodes, carried across by its transform, are its neighbour's in reverse.
static void expect_watertight(const Part *whole, const Cell *cell) {
    const int order = whole->geometry_order;
    for (int e = 0; e < shape_edges(cell->shape); e++) {
        const Link *link = &cell->link[e];
        if (link->cell < 0) continue;
        const Cell *other = &whole->cell[link->local];
        const Transform t =
            link->transform < 0 ? (Transform){0} : whole->transform[link->transform];
        assert_int_equal(other->link[link->edge].cell, cell->number);
        assert_int_equal(cell->vertex[edge_corner(cell->shape, e, 0)],
                         other->vertex[edge_corner(other->shape, link->edge, 1)]);
        for (int k = 0; k <= order; k++) {
            const double *x = cell_nodes(whole, cell)[edge_node(cell->shape, order, e, k)];
            const double image[2] = {cos(t.angle) * x[0] - sin(t.angle) * x[1] + t.shift[0],
                                     sin(t.angle) * x[0] + cos(t.angle) * x[1] + t.shift[1]};
            int facing = edge_node(other->shape, order, link->edge, order - k);
            assert_true(distance(image, cell_nodes(whole, other)[facing]) <=
                        (link->transform < 0 ? 0 : 4e-15));
        }
    }
}

static Part *checked_whole(const MeshRecipe *recipe) {
    Part *part, *whole;
    if (part_create(MPI_COMM_WORLD, recipe, &part)) fail_msg("%s", dg2d_error_message());
    assert_int_equal(part_create(MPI_COMM_SELF, recipe, &whole), DG2D_OK);
    int total = part->cells;
    MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    assert_int_equal(total, whole->cells);
    assert_true(part->cells > 0 || total < comm_size(MPI_COMM_WORLD));
    for (int w = 0; w < whole->cells; w++) {
        expect_watertight(whole, &whole->cell[w]);
        for (int c = 0; c < part->cells; c++)
            if (part->cell[c].number == whole->cell[w].number)
                expect_same_cell(part, &part->cell[c], whole, &whole->cell[w]);
    }
    part_destroy(part);
    return whole;
}

static void tori_of_any_width(void **state) {
    (void)state;
    static const long SIZES[][2] = {{1, 1}, {1, 40}, {2, 2}, {13, 9}};
    for (int k = 0; k < 2 * COUNT(SIZES); k++) {
        const long *size = SIZES[k / 2];
        Part *whole = checked_whole(&(MeshRecipe){.source = MESH_RECTANGLE,
                                                  .x = {-1, 2},
                                                  .cells = {size[0], size[1]},
                                                  .element = k % 2,
                                                  .pairs = 2,
                                                  .pair = BOTH_WAYS});
        assert_int_equal(whole->global_vertices, size[0] * size[1]);
        assert_true(fabs(whole->area - 3) < 1e-13);
        for (int t = 0; t < whole->transforms; t++) assert_true(whole->transform[t].angle == 0);
        for (int c = 0; c < whole->cells; c++) assert_int_equal(whole->cell[c].form, CELL_AFFINE);
        part_destroy(whole);
    }
}

static Part *sector(dg2d_shape element) {
    Expression *x, *y;
    assert_int_equal(expression_compile(NULL, "3 + x*cos(y + x^2/4)", NULL, &x), DG2D_OK);
    assert_int_equal(expression_compile(NULL, "x*sin(y + x^2/4)", NULL, &y), DG2D_OK);
    Part *whole = checked_whole(&(MeshRecipe){.source = MESH_RECTANGLE,
                                              .x = {1, 2},
                                              .cells = {6, 7},
                                              .element = element,
                                              .map = {x, y},
                                              .geometry_order = 5,
                                              .pairs = 1,
                                              .pair = BOTH_WAYS + 1});
    expression_destroy(x), expression_destroy(y);
    return whole;
}

static void a_twisted_sector_is_joined_by_a_rotation(void **state) {
    (void)state;
    for (int shape = 0; shape < SHAPES; shape++) {
        Part *whole = sector(shape);
        assert_true(fabs(whole->transform[0].angle - 1) < 1e-13);
        assert_true(fabs(whole->area - 1.5) < 1e-8);
        assert_int_equal(whole->global_curved, whole->cells);
        part_destroy(whole);
    }
}

static void points_are_found(void **state) {
    (void)state;
    for (int shape = 0; shape < SHAPES; shape++) {
        Part *whole = sector(shape);
        PartLocator *locator;
        assert_int_equal(part_locator_create(whole, &locator), DG2D_OK);
        for (int c = 0; c < whole->cells; c++) {
            const Cell *cell = &whole->cell[c];
            double xi[2] = {drand48() / 2, drand48() / 2}, x[2];
            cell_map(shape, 5, cell_nodes(whole, cell), xi, x, NULL);
            Location found = part_locate(locator, x);
            assert_true(found.cell == c && found.outside == 0 && distance(found.xi, xi) < 1e-12);
            const Link *link = &cell->link[1];
            if (link->boundary >= 0) continue;
            edge_point(shape, 1, 0.3, xi);
            cell_map(shape, 5, cell_nodes(whole, cell), xi, x, NULL);
            assert_int_equal(whole->cell[part_locate(locator, x).cell].number,
                             link->cell < cell->number ? link->cell : cell->number);
        }
        assert_true(part_locate(locator, (const double[2]){3, 0}).outside > 1);
        part_locator_destroy(locator);
        part_destroy(whole);
    }
}

// On a graded mesh most neighbours are still a few cells away in memory.
static void the_order_is_compact(void **state) {
    (void)state;
    Expression *x;
    assert_int_equal(expression_compile(NULL, "exp(12*x)", NULL, &x), DG2D_OK);
    Part *part;
    const MeshRecipe recipe = {.source = MESH_RECTANGLE, .cells = {150, 150}, .map = {x, NULL}};
    assert_int_equal(part_create(MPI_COMM_SELF, &recipe, &part), DG2D_OK);
    int near = 0;
    for (int c = 0; c < part->cells; c++)
        for (int e = 0; e < 3; e++) near += abs(part->cell[c].link[e].local - c) < 256;
    assert_true(near > 0.9 * 3 * part->cells);
    part_destroy(part);
    expression_destroy(x);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tori_of_any_width),
        cmocka_unit_test(a_twisted_sector_is_joined_by_a_rotation),
        cmocka_unit_test(points_are_found),
        cmocka_unit_test(the_order_is_compact),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failed;
}
