/* Writes a picture in each of stb's formats, reads it back, and prints how far the pixels moved. */
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WIDTH = 97,
    HEIGHT = 61,
    CHANNELS = 3,
    BYTES = WIDTH * HEIGHT * CHANNELS
};

static void read_back(const char *name, const unsigned char *original)
{
    int width = 0;
    int height = 0;
    unsigned char *pixels = stbi_load(name, &width, &height, NULL, CHANNELS);
    if (!pixels || width != WIDTH || height != HEIGHT)
        exit(1);
    long distance = 0;
    for (int i = 0; i < BYTES; i++)
        distance += abs(pixels[i] - original[i]);
    printf("%s %ld\n", name, distance);
    stbi_image_free(pixels);
}

int main(void)
{
    static unsigned char pixels[BYTES];
    for (int i = 0; i < BYTES; i++)
        pixels[i] = (unsigned char)(i / (WIDTH * CHANNELS) * 2 + i % (WIDTH * CHANNELS) / 3);
    if (!stbi_write_png("image.png", WIDTH, HEIGHT, CHANNELS, pixels, 0) ||
        !stbi_write_bmp("image.bmp", WIDTH, HEIGHT, CHANNELS, pixels) ||
        !stbi_write_tga("image.tga", WIDTH, HEIGHT, CHANNELS, pixels) ||
        !stbi_write_jpg("image.jpg", WIDTH, HEIGHT, CHANNELS, pixels, 90))
        return 1;
    read_back("image.png", pixels);
    read_back("image.bmp", pixels);
    read_back("image.tga", pixels);
    read_back("image.jpg", pixels);
    return 0;
}
