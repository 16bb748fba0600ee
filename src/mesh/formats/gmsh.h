// What the parts of the Gmsh reader share.
#pragma once

#include "mesh/formats/formats.h"

// From tags, which may have gaps of any size, to indices.
typedef struct {
    int bits;
    struct TagSlot *slot;
} TagMap;

int tag_map_create(Pool *pool, size_t count, TagMap *map);
bool tag_map_add(TagMap *map, int64_t tag, int32_t index); // false if the tag is there already
int32_t tag_map_find(const TagMap *map, int64_t tag);      // or -1

// A curve or surface of the model, or a partition's piece of one.
typedef struct {
    int32_t parent; // the curve it is a piece of, or its own tag
    int groups;
    int32_t *group;
} Entity;

typedef struct {
    TagMap map[2];
    Entity *entity[2]; // curves, surfaces
} Entities;

typedef struct {
    Pool *pool;
    Scanner *in;
    Mesh *mesh;
    int version; // 22, 40 or 41
    bool binary, swapped;
    int size_bytes;
    Entities entities[2]; // of the model, and of its partitions
    TagMap nodes;
    double *z; // by node
} Gmsh;

// Each reads text or binary, as the file has it. Tags are ints before version 4.1, counts before 4.
int gmsh_int(Gmsh *g, const char *what, int low, int high, int *value);
int gmsh_tag(Gmsh *g, const char *what, int64_t *value);
int gmsh_count(Gmsh *g, const char *things, int bytes_each, int *count);
int gmsh_reals(Gmsh *g, const char *what, int count, double *value); // NULL passes over them
int gmsh_record_end(Gmsh *g);
int gmsh_text_line_end(Gmsh *g); // before binary data may start
int gmsh_node(Gmsh *g, int32_t *index);

// The header of a section of version 4: how many blocks, and how many things in all.
int gmsh_section_header(Gmsh *g, const char *things, int bytes_each, int *blocks, int *count);

typedef struct {
    int dimension, entity, kind; // kind: the element type, or whether nodes are parametric
    int count;
} Block;
int gmsh_block_header(Gmsh *g, const char *things, int left, Block *block);

int gmsh_read_elements(Gmsh *g);
