/* For loops over columns that gain from wide registers and bit instructions. */
#pragma once

#include <stdint.h>

/* Compiles a static function once more for processors with AVX2; the loader picks one. It would do
 * so before a sanitizer has started. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(__clang__) &&          \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define VECTORISED static __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define VECTORISED static
#endif
