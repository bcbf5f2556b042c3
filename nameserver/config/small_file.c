#include "nameserver/config/small_file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

int small_file_open(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
}

bool small_file_read(int fd, char *buffer, size_t size, struct span *content)
{
    *content = (struct span){buffer, 0};
    while (content->length < size) {
        const ssize_t count =
            pread(fd, buffer + content->length, size - content->length, (off_t)content->length);

        if (count <= 0)
            return count == 0;
        content->length += (size_t)count;
    }
    errno = EFBIG;
    return false;
}
