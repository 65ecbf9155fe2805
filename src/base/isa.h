// Which vector instructions the kernels may use.
#pragma once

#include "base/error.h"

typedef enum isa { ISA_BASELINE, ISA_AVX2, ISA_AVX512 } isa;

// For a table by set. The largest kernels are not built for sets that the processor cannot have.
#ifdef __x86_64__
#define ON_X86(...) __VA_ARGS__
#else
#define ON_X86(...)
#endif

// The widest set that the processor has, or a narrower one if KERFSIM_ISA names it.
bool isa_choose(isa *out, kerf_error *error);
