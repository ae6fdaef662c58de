/* images COUNT: draws pictures, encodes each as PNG and JPEG with stb, and decodes them again. */
#include "bench.h"

#include <string.h>

#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>

enum {
    WIDTH = 640,
    HEIGHT = 480,
    CHANNELS = 3,
    BYTES = WIDTH * HEIGHT * CHANNELS
};

struct encoded {
    unsigned char *bytes;
    size_t size, capacity;
};

static void append(void *context, void *data, int size)
{
    struct encoded *file = context;
    if (!file->bytes || file->size + size > file->capacity) {
        file->capacity = 2 * (file->size + size);
        file->bytes = need(realloc(file->bytes, file->capacity));
    }
    memcpy(file->bytes + file->size, data, size);
    file->size += size;
}

static unsigned char *draw(uint64_t *random)
{
    unsigned char *pixels = need(malloc(BYTES));
    for (int i = 0; i < BYTES; i++) {
        int x = i / CHANNELS % WIDTH;
        int y = i / CHANNELS / WIDTH;
        pixels[i] = (unsigned char)(x * (i % CHANNELS + 1) / 8 + y / 4 + next_random(random) % 4);
    }
    return pixels;
}

static size_t decode_and_free(struct encoded file)
{
    int width, height, channels;
    unsigned char *pixels = need(
        stbi_load_from_memory(file.bytes, (int)file.size, &width, &height, &channels, CHANNELS));
    size_t brightness = 0;
    for (int i = 0; i < width * height * CHANNELS; i++)
        brightness += pixels[i];
    stbi_image_free(pixels);
    free(file.bytes);
    return brightness;
}

int main(int argc, char **argv)
{
    uint64_t random = 1;
    size_t brightness = 0;
    for (size_t left = number_argument(argc, argv, 1); left > 0; left--) {
        unsigned char *pixels = draw(&random);
        struct encoded png = {0}, jpeg = {0};
        stbi_write_png_to_func(append, &png, WIDTH, HEIGHT, CHANNELS, pixels, 0);
        stbi_write_jpg_to_func(append, &jpeg, WIDTH, HEIGHT, CHANNELS, pixels, 90);
        brightness += decode_and_free(png) + decode_and_free(jpeg);
        free(pixels);
    }
    printf("%zu\n", brightness);
    return 0;
}
