#include "common/base/name_index.h"

#include "common/base/text.h"

/* The slot that holds the name, or the empty one where it belongs. The hash is FNV-1a. */
static size_t *slot_of(const struct name_index *index, const char *name)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (const char *cursor = name; *cursor;)
        hash = (hash ^ (uint64_t)text_next_lowered(&cursor)) * 0x100000001b3;
    size_t at = (uint32_t)(hash ^ hash >> 32) % (uint32_t)index->slot_count;
    while (index->slots[at] && !text_same(index->names[index->slots[at] - 1], name))
        at = (at + 1) % index->slot_count;
    return &index->slots[at];
}

size_t name_index_find(const struct name_index *index, const char *name)
{
    return index->count ? *slot_of(index, name) - 1 : NAME_ABSENT;
}

size_t name_index_add(struct name_index *index, const char *name)
{
    if (2 * index->count >= index->slot_count) {
        index->slot_count = 2 * index->slot_count + 16;
        index->slots = arena_new(index->arena, index->slot_count, sizeof *index->slots);
        size_t capacity = index->count;
        index->names =
            arena_grow(index->arena, index->names, index->count, &capacity, sizeof *index->names);
        for (size_t i = 0; i < index->count; i++)
            *slot_of(index, index->names[i]) = i + 1;
    }
    index->names[index->count] = name;
    *slot_of(index, name) = index->count + 1;
    return index->count++;
}
