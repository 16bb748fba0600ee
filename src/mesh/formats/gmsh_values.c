// The values of a Gmsh file, in text or binary, and the map of its tags.
#include <string.h>

#include "mesh/formats/gmsh.h"

typedef struct TagSlot {
    int64_t tag;
    int32_t index;
    bool used;
} TagSlot;

int tag_map_create(Pool *pool, size_t count, TagMap *map) {
    for (map->bits = 2; ((size_t)2 << map->bits) < 3 * count;) map->bits++;
    NEW(pool, map->slot, (size_t)1 << map->bits);
    return DG2D_OK;
}

// Consecutive tags get consecutive slots. Each tag probes with a step of its own.
static TagSlot *find_slot(const TagMap *map, int64_t tag) {
    const uint64_t mask = ((uint64_t)1 << map->bits) - 1;
    const uint64_t step = (uint64_t)tag * 0x9E3779B97F4A7C15U >> (64 - map->bits) | 1;
    for (uint64_t at = tag;; at += step) {
        TagSlot *slot = &map->slot[at & mask];
        if (!slot->used || slot->tag == tag) return slot;
    }
}

bool tag_map_add(TagMap *map, int64_t tag, int32_t index) {
    TagSlot *slot = find_slot(map, tag);
    if (slot->used) return false;
    *slot = (TagSlot){tag, index, true};
    return true;
}

int32_t tag_map_find(const TagMap *map, int64_t tag) {
    const TagSlot *slot = map->slot ? find_slot(map, tag) : NULL;
    return slot && slot->used ? slot->index : -1;
}

static int read_bytes(Gmsh *g, const char *what, int bytes, void *value) {
    if (g->in->end - g->in->at < bytes)
        return SCAN_ERROR(g->in, "the file is truncated: it ends where %s should be", what);
    char *to = value;
    memcpy(to, g->in->at, bytes);
    for (int k = 0; g->swapped && k < bytes; k++) to[k] = g->in->at[bytes - 1 - k];
    g->in->at += bytes;
    return DG2D_OK;
}

static int read_integer(Gmsh *g, const char *what, int bytes, int64_t low, int64_t high,
                        int64_t *value) {
    if (!g->binary) return scan_integer(g->in, what, low, high, value);
    int32_t narrow = 0;
    TRY(read_bytes(g, what, bytes, bytes == 8 ? (void *)value : &narrow));
    if (bytes != 8) *value = narrow;
    if (*value >= low && *value <= high) return DG2D_OK;
    return SCAN_ERROR(g->in, "expected %s from %lld to %lld, found %lld", what, (long long)low,
                      (long long)high, (long long)*value);
}

int gmsh_int(Gmsh *g, const char *what, int low, int high, int *value) {
    int64_t wide;
    TRY(read_integer(g, what, 4, low, high, &wide));
    *value = (int)wide;
    return DG2D_OK;
}

int gmsh_tag(Gmsh *g, const char *what, int64_t *value) {
    return read_integer(g, what, g->version == 41 ? g->size_bytes : 4, -1, INT64_MAX, value);
}

int gmsh_count(Gmsh *g, const char *things, int bytes_each, int *count) {
    int64_t wide;
    if (g->version == 22)
        TRY(scan_integer(g->in, "a count", 0, INT64_MAX, &wide));
    else
        TRY(read_integer(g, "a count", g->size_bytes, 0, INT64_MAX, &wide));
    TRY(scan_check_count(g->in, things, wide, bytes_each));
    if (wide > MESH_MAX_VERTICES)
        return SCAN_ERROR(g->in, "more than %d %s", MESH_MAX_VERTICES, things);
    *count = (int)wide;
    return DG2D_OK;
}

int gmsh_reals(Gmsh *g, const char *what, int count, double *value) {
    for (int k = 0; k < count; k++) {
        double x = 0;
        if (g->binary) {
            TRY(read_bytes(g, what, sizeof x, &x));
        } else if (value || !scan_more(g->in) || *g->in->at == '$') {
            TRY(scan_real(g->in, what, &x));
        } else { // an empty entity's box is written as just beyond the largest double
            do g->in->at++;
            while (*g->in->at > ' ');
        }
        if (value && !isfinite(x)) return SCAN_ERROR(g->in, "%s is not finite", what);
        if (value) value[k] = x;
    }
    return DG2D_OK;
}

int gmsh_record_end(Gmsh *g) {
    return g->binary ? DG2D_OK : scan_line_end(g->in);
}

int gmsh_text_line_end(Gmsh *g) {
    TRY(scan_line_end(g->in));
    g->in->at += *g->in->at == '\r';
    g->in->at += *g->in->at == '\n';
    return DG2D_OK;
}

int gmsh_node(Gmsh *g, int32_t *index) {
    int64_t tag;
    TRY(gmsh_tag(g, "a node tag", &tag));
    *index = tag_map_find(&g->nodes, tag);
    if (*index >= 0) return DG2D_OK;
    return SCAN_ERROR(g->in, "node %lld is not among the file's nodes", (long long)tag);
}

int gmsh_section_header(Gmsh *g, const char *things, int bytes_each, int *blocks, int *count) {
    int64_t extreme;
    TRY(gmsh_count(g, "blocks", 8, blocks));
    TRY(gmsh_count(g, things, bytes_each, count));
    for (int k = 0; k < 2 && g->version == 41; k++) TRY(gmsh_tag(g, "a tag", &extreme));
    return gmsh_record_end(g);
}

int gmsh_block_header(Gmsh *g, const char *things, int left, Block *block) {
    if (g->version == 40) TRY(gmsh_int(g, "an entity tag", -INT32_MAX, INT32_MAX, &block->entity));
    TRY(gmsh_int(g, "a dimension", 0, 3, &block->dimension));
    if (g->version == 41) TRY(gmsh_int(g, "an entity tag", -INT32_MAX, INT32_MAX, &block->entity));
    TRY(gmsh_int(g, "a type", 0, INT32_MAX, &block->kind));
    TRY(gmsh_count(g, things, 4, &block->count));
    if (block->count > left)
        return SCAN_ERROR(g->in, "the blocks hold more %s than the section's header says", things);
    return gmsh_record_end(g);
}
