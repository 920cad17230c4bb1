/* Compiles a file's bytes into the library. */
#ifndef PH_OS_EMBED_H
#define PH_OS_EMBED_H

#if defined(__APPLE__)
#define PH_EMBED_SECTION ".const_data\n"
#define PH_EMBED_LABEL(name) ".globl _" name "\n.private_extern _" name "\n_" name ":\n"
#define PH_EMBED_RETURN ".text\n"
#elif defined(_WIN32)
#define PH_EMBED_SECTION ".section .rdata, \"dr\"\n"
#define PH_EMBED_LABEL(name) ".globl " name "\n" name ":\n"
#define PH_EMBED_RETURN ".text\n"
#else
#define PH_EMBED_SECTION ".pushsection .rodata\n"
#define PH_EMBED_LABEL(name) ".globl " name "\n.hidden " name "\n" name ":\n"
#define PH_EMBED_RETURN ".popsection\n"
#endif

/* The size is stored with the bytes, not found from a label at their end, because Apple's linker
 * may reorder labelled blocks. */
typedef struct {
    unsigned long long size;
    _Alignas(64) unsigned char bytes[];
} ph_embedded;

/* Defines `name` as a ph_embedded. */
/* clang-format off */
#define PH_EMBED(name, path)                            \
    __asm__(PH_EMBED_SECTION ".balign 64\n"             \
            PH_EMBED_LABEL(#name) ".quad 3f - 2f\n"     \
            ".space 56\n"                               \
            "2: .incbin \"" path "\"\n"                 \
            "3: .byte 0\n"                              \
            PH_EMBED_RETURN);                           \
    extern const ph_embedded name;
/* clang-format on */

#endif
