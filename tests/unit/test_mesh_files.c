// The readers, on the fuzzer's samples and on changed copies of them.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "base/text.h"
#include "mesh/mesh.h"

static void save(const char *name, const void *bytes, size_t size) {
    FILE *file = fopen(name, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    fclose(file);
}

// Copies a sample here, with each `old` replaced. Returns its size.
static size_t copy_sample(const char *name, const char *old, const char *replacement) {
    SCRATCH(pool);
    const char *root = getenv("DG2D_SOURCE"), *changed = "";
    char *text;
    size_t size;
    assert_int_equal(file_read(&pool, pool_format(&pool, "%s/tests/fuzz/seeds/%s", root, name),
                               1 << 20, &text, &size),
                     DG2D_OK);
    if (old) assert_non_null(strstr(text, old));
    for (char *at; old && (at = strstr(text, old)); text = at + strlen(old))
        changed = pool_format(&pool, "%s%.*s%s", changed, (int)(at - text), text, replacement);
    changed = pool_format(&pool, "%s%s", changed, text);
    save(name, changed, strlen(changed));
    return strlen(changed);
}

// `wanted` lists cells, area, the last cell's region, and the boundaries.
static void expect_mesh(const char *name, const char *wanted) {
    SCRATCH_MESH(mesh);
    if (mesh_from_recipe(&(MeshRecipe){.file = name}, &mesh)) fail_msg("%s", dg2d_error_message());
    const char *found = pool_format(&mesh->pool, "%d %.6g %d", mesh->cells, mesh->area,
                                    mesh->cell[mesh->cells - 1].region);
    for (const Boundary *b = mesh->boundary; b < mesh->boundary + mesh->boundaries; b++)
        found = pool_format(&mesh->pool, "%s %s:%d", found, b->name, (int)b->edges);
    assert_string_equal(found, wanted);
}

static void expect_refusal(const MeshRecipe *recipe, const char *words) {
    Mesh *mesh;
    assert_int_equal(mesh_from_recipe(recipe, &mesh), DG2D_BAD_INPUT);
    if (!strstr(dg2d_error_message(), words)) fail_msg("'%s': %s", words, dg2d_error_message());
}

// The parabola under the quad adds 2/3 of 1/8.
static const char MIXED[] = "3 2.08333 8 floor:2 side wall:2 default:2";

static void each_format_is_read_with_any_line_ends(void **state) {
    (void)state;
    static const char *const ENDS[] = {"\n", "\r\n", "\r", " \t\n\n"};
    static const char *const SAMPLES[][2] = {{"mixed.msh", MIXED},
                                             {"mixed.su2", "3 3 0 floor:2 lid:2 default:2"},
                                             {"freefem.msh", "4 3 6 1:1 2:2 3:1"},
                                             {"fan.node", NULL},
                                             {"fan.edge", NULL},
                                             {"fan.ele", "4 3 6 1:1 2:2 3:1"},
                                             {"pair.ele", NULL},
                                             {"pair.poly", "2 3 0 4:1 5:1 default:2"}};
    for (int e = 0; e < COUNT(ENDS); e++)
        for (int k = 0; k < COUNT(SAMPLES); k++) {
            copy_sample(SAMPLES[k][0], "\n", ENDS[e]);
            if (SAMPLES[k][1]) expect_mesh(SAMPLES[k][0], SAMPLES[k][1]);
        }
    remove("fan.edge");
    expect_mesh("fan.node", "4 3 6 1:4");
    rename("mixed.msh", "gmsh.su2");
    expect_mesh("gmsh.su2", MIXED);
}

static void gmsh_may_repeat_cells_and_edges(void **state) {
    (void)state;
    copy_sample("mixed.msh", "$Elements\n7\n", "$Elements\n9\n20 2 2 8 2 6 2 3\n21 15 2 0 1 1\n");
    expect_mesh("mixed.msh", MIXED);
    copy_sample("mixed.msh", "$Elements\n7\n", "$Elements\n9\n20 1 2 9 3 3 6\n21 1 2 5 9 2 5\n");
    expect_mesh("mixed.msh", "3 2.08333 8 floor:2 side wall:1 9:1 default:2");
}

static void orders_may_be_mixed(void **state) {
    (void)state;
    static const char TEXT[] =
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n13\n"
        "1 0 0 0\n2 3 0 0\n3 0 3 0\n4 1.5 -0.5 0\n5 1.5 1.5 0\n6 0 1.5 0\n7 3 3 0\n8 3 1 0\n"
        "9 3 2 0\n10 2 3 0\n11 1 3 0\n12 1 2 0\n13 2 1 0\n$EndNodes\n$Elements\n2\n"
        "1 9 0 1 2 3 4 5 6\n2 20 0 2 7 3 8 9 10 11 12 13\n$EndElements\n";
    save("orders.msh", TEXT, strlen(TEXT));
    expect_mesh("orders.msh", "2 10 0 default:4");
}

static void mistakes_are_placed(void **state) {
    (void)state;
    static const char *const CASES[][4] = {
        {"mixed.msh", "$Nodes\n10", "$Nodes\n2000000000",
         "mixed.msh:10: the file is truncated, or its count"},
        {"mixed.msh", "$Nodes\n10", "$Nodes\n9", "mixed.msh:20: expected $EndNodes, found '73'"},
        {"mixed.msh", "2 2 3 6\n7", "2 2 3 66\n7", "mixed.msh:29: node 66 is not among"},
        {"mixed.msh", "2 2 3 6\n7", "2 2 3\n7", "mixed.msh:29: the line ends"},
        {"mixed.msh", "71 1 0.5", "70 1 0.5", "mixed.msh:18: node 70 is listed twice"},
        {"mixed.msh", "71 1 0.5", "71 1 0,5", "found '0,5'"},
        {"mixed.msh", "71 1 0.5", "71 1.1 0.5", "not its curve"},
        {"mixed.msh", "70 0.5 -0.125", "70 0.1 -0.125",
         "cell 5 at (0.5, 0.5) has a negative Jacobian"},
        {"mixed.msh", "6 2 1 0\n", "6 2 1 0.01\n",
         "cell 6 at (1.66667, 0.333333) leaves the plane"},
        {"mixed.msh", "7 2 2 8 2 2 5 6", "7 4 2 8 2 1 2 5 6", "mixed.msh:30: the mesh is 3D"},
        {"mixed.msh", "2.2 0 8", "3 0 8", "version 3"},
        {"mixed.msh", "$MeshFormat", "(0 \"Grid\")", "Fluent"},
        {"mixed.su2", "NDIME= 2", "NDIME= 3", "mixed.su2:2: the mesh is 3D"},
        {"mixed.su2", "NELEM= 3", "NELEM= 2", "mixed.su2:6: the block has more lines"},
        {"mixed.su2", "3 0 1\n", "3 0 2\n", "from (0, 0) to (2, 0) is no edge"},
        {"freefem.msh", "3 4 5 6", "3 4 6 6",
         "freefem.msh:9: expected a vertex number from 1 to 5"},
        {"freefem.msh", "5 4 4\n0 0 1", "5 4 4\n0 0 0 1", "3D"},
        {"fan.node", "5 2 1 1", "5 3 0 1", "fan.node:2: the mesh is 3D"}};
    copy_sample("fan.ele", NULL, NULL);
    for (int k = 0; k < COUNT(CASES); k++) {
        copy_sample(CASES[k][0], CASES[k][1], CASES[k][2]);
        expect_refusal(&(MeshRecipe){.file = CASES[k][0]}, CASES[k][3]);
    }
}

static void every_truncation_is_refused(void **state) {
    (void)state;
    static const char *const NAMES[] = {"mixed.su2", "freefem.msh", "fan.ele", "mixed.msh"};
    copy_sample("fan.node", NULL, NULL);
    for (int k = 0; k < COUNT(NAMES); k++) {
        SCRATCH(pool);
        char *text;
        size_t size = copy_sample(NAMES[k], NULL, NULL);
        assert_int_equal(file_read(&pool, NAMES[k], size, &text, &size), DG2D_OK);
        const char *optional = strstr(text, "\n$Periodic");
        for (size_t cut = 0; cut < (optional ? (size_t)(optional - text) : size - 1); cut++) {
            remove(NAMES[k]);
            save(NAMES[k], text, cut);
            expect_refusal(&(MeshRecipe){.file = NAMES[k]}, NAMES[k]);
        }
    }
}

static void periodic_sides_are_snapped_or_refused(void **state) {
    (void)state;
    PeriodicPair pair = {"side wall", NULL, "case.ini:4"};
    const MeshRecipe recipe = {.file = "mixed.msh", .pairs = 1, .pair = &pair};
    SCRATCH_MESH(mesh);
    copy_sample("mixed.msh", "6 2 1 0\n", "6 2.00001 1.00001 0\n");
    assert_int_equal(mesh_from_recipe(&recipe, &mesh), DG2D_OK);
    assert_true(mesh->transforms == 2 && mesh->transform->angle == 0);
    for (int d = 0; d < 2; d++)
        assert_true(mesh->vertex[3][d] + mesh->transform->shift[d] == mesh->vertex[5][d] &&
                    mesh->vertex[0][d] + mesh->transform->shift[d] == mesh->vertex[2][d]);
    copy_sample("mixed.msh", "6 2 1 0\n", "6 2 1.01 0\n");
    expect_refusal(&recipe, "do not match");
    pair.name = "floor";
    expect_refusal(&recipe, "case.ini:4: the mesh gives boundary 'floor' no periodic partner");
    pair.with = "side_wall";
    expect_refusal(&recipe, "it has floor, side wall, default");
}

// Version 4.0 in binary, which Gmsh itself has stopped writing, here with the highest byte first.
static void big_endian_binary_is_read(void **state) {
    (void)state;
    static const struct {
        const char *text, *kinds; // i: int, l: long, d: double
        double value[20];
    } PIECES[] = {{"$MeshFormat\n4 1 8\n", "i", {1}},
                  {"\n$EndMeshFormat\n$Entities\n",
                   "lllliddddddlil",
                   {0, 1, 0, 0, 5, 0, 0, 0, 2, 0, 0, 1, 33, 0}},
                  {"\n$EndEntities\n$Nodes\n",
                   "lliiilidddidddiddd",
                   {1, 3, 1, 2, 0, 3, 1, 0, 0, 7, 2, 2, 0, 7, 3, 0, 3, 7}},
                  {"\n$EndNodes\n$Elements\n",
                   "lliiiliiiiiiliiii",
                   {2, 2, 5, 1, 1, 1, 1, 1, 2, 1, 2, 2, 1, 2, 1, 2, 3}},
                  {"\n$EndElements\n", "", {0}}};
    char bytes[1000], *end = bytes;
    for (int p = 0; p < COUNT(PIECES); p++) {
        end = stpcpy(end, PIECES[p].text);
        for (int k = 0; PIECES[p].kinds[k]; k++) {
            uint64_t bits = (uint64_t)PIECES[p].value[k];
            if (PIECES[p].kinds[k] == 'd') memcpy(&bits, &PIECES[p].value[k], sizeof bits);
            for (int shift = PIECES[p].kinds[k] == 'i' ? 24 : 56; shift >= 0; shift -= 8)
                *end++ = (char)(bits >> shift);
        }
    }
    save("binary.msh", bytes, end - bytes);
    expect_mesh("binary.msh", "1 3 0 33:1 default:2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_format_is_read_with_any_line_ends),
        cmocka_unit_test(gmsh_may_repeat_cells_and_edges),
        cmocka_unit_test(orders_may_be_mixed),
        cmocka_unit_test(mistakes_are_placed),
        cmocka_unit_test(every_truncation_is_refused),
        cmocka_unit_test(periodic_sides_are_snapped_or_refused),
        cmocka_unit_test(big_endian_binary_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
