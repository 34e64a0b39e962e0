// Stands in for the kernel's side of a V4L2 camera, so that the real v4l2src and PipeWire can run.
//
// As a program, it makes a device node that is always ready to be read, prints its path, and keeps
// it until its input ends. As a preloaded library, it answers V4L2's calls on the node that
// XTC_STAND_IN names. Like a webcam, it lets any program open it and only one set a format. It has
// no streaming buffers, so GStreamer can read it and PipeWire cannot.

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { WIDTH = 320, HEIGHT = 240, FRAMES_PER_SECOND = 30 };

int main(void) {
    int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    if (terminal < 0 || unlockpt(terminal) < 0 || open(ptsname(terminal), O_RDWR | O_NOCTTY) < 0)
        return 1;
    // Nobody ever reads this line.
    dprintf(terminal, "\n");
    dprintf(STDOUT_FILENO, "%s\n", ptsname(terminal));
    return getchar() != EOF;
}

static int is_camera(int descriptor) {
    const char *path = getenv("XTC_STAND_IN");
    struct stat file, node;
    return path && fstat(descriptor, &file) == 0 && S_ISCHR(file.st_mode) &&
           stat(path, &node) == 0 && file.st_rdev == node.st_rdev;
}

// Returns an error number, or zero.
static int answer(int descriptor, unsigned request, void *argument) {
    const struct v4l2_fract interval = {1, FRAMES_PER_SECOND};
    switch (request) {
    case VIDIOC_QUERYCAP:
        *(struct v4l2_capability *)argument = (struct v4l2_capability){
            .card = "Stand-in", .capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_READWRITE};
        return 0;
    case VIDIOC_ENUMINPUT:
        return ((struct v4l2_input *)argument)->index ? EINVAL : 0;
    case VIDIOC_ENUM_FMT: {
        struct v4l2_fmtdesc *format = argument;
        format->pixelformat = V4L2_PIX_FMT_YUYV;
        return format->index ? EINVAL : 0;
    }
    case VIDIOC_ENUM_FRAMESIZES: {
        struct v4l2_frmsizeenum *size = argument;
        size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
        size->discrete = (struct v4l2_frmsize_discrete){WIDTH, HEIGHT};
        return size->index ? EINVAL : 0;
    }
    case VIDIOC_ENUM_FRAMEINTERVALS: {
        struct v4l2_frmivalenum *rate = argument;
        rate->type = V4L2_FRMIVAL_TYPE_DISCRETE;
        rate->discrete = interval;
        return rate->index ? EINVAL : 0;
    }
    case VIDIOC_G_PARM:
    case VIDIOC_S_PARM:
        ((struct v4l2_streamparm *)argument)->parm.capture.timeperframe = interval;
        return 0;
    case VIDIOC_S_FMT:
        // The lock ends when the node is closed, as the kernel's claim does.
        if (flock(descriptor, LOCK_EX | LOCK_NB) < 0)
            return EBUSY;
        // fall through
    case VIDIOC_G_FMT:
    case VIDIOC_TRY_FMT:
        ((struct v4l2_format *)argument)->fmt.pix = (struct v4l2_pix_format){
            .width = WIDTH,
            .height = HEIGHT,
            .pixelformat = V4L2_PIX_FMT_YUYV,
            .field = V4L2_FIELD_NONE,
            .bytesperline = 2 * WIDTH,
            .sizeimage = 2 * WIDTH * HEIGHT,
            .colorspace = V4L2_COLORSPACE_SRGB,
        };
        return 0;
    default:
        return ENOTTY;
    }
}

int ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (!is_camera(descriptor))
        return syscall(SYS_ioctl, descriptor, request, argument);
    errno = answer(descriptor, request, argument);
    return errno ? -1 : 0;
}

ssize_t read(int descriptor, void *bytes, size_t count) {
    if (!is_camera(descriptor))
        return syscall(SYS_read, descriptor, bytes, count);
    usleep(1000000 / FRAMES_PER_SECOND);
    memset(bytes, 128, count);
    return count;
}
