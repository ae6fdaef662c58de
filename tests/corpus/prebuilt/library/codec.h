/* A correct library. Every checker gets it as a shared object built with none of them. */
#ifndef CODEC_H
#define CODEC_H

#include <stddef.h>

/* Doubles each quote. OUTPUT needs room for twice the text, and a terminator. */
void codec_escape(char *output, const char *text);

unsigned codec_checksum(const unsigned char *bytes, size_t size);

/* Later calls of codec_escape store their output's length in *LENGTH, unless LENGTH is NULL. */
void codec_report_length_to(size_t *length);

/* Prints the text and frees it. */
void codec_send(char *text);

/* The caller frees the result. */
char *codec_describe(int version);

#endif
