//! The heap, native values and native operations. It knows no compiler.
