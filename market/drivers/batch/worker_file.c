#include "market/drivers/batch/worker_file.h"

#include <sys/mman.h>
#include <unistd.h>

bool worker_file_open(struct worker_file *file, int descriptor)
{
    size_t size = sizeof *file->head;
    void *head = descriptor >= 0 && ftruncate(descriptor, (off_t)size) == 0
                     ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0)
                     : MAP_FAILED;
    *file = (struct worker_file){descriptor, head == MAP_FAILED ? NULL : head};
    return file->head != NULL;
}

bool worker_file_put(const struct worker_file *file, struct bytes bytes)
{
    file->head->size = bytes.size;
    return pwrite(file->descriptor, bytes.data, bytes.size, sizeof *file->head) ==
           (ssize_t)bytes.size;
}

bool worker_file_get(const struct worker_file *file, struct bytes *bytes, struct arena *arena)
{
    *bytes = (struct bytes){arena_aligned(arena, file->head->size + 1), file->head->size};
    return pread(file->descriptor, bytes->data, bytes->size, sizeof *file->head) ==
           (ssize_t)bytes->size;
}
