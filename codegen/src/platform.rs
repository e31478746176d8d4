//! All that depends on the processor or the operating system: guards, executable memory, and
//! the features of the processor.
//!
//! A *guard* is a frame to which [`unwind`] can return at once, past any number of frames of
//! compiled code. That is how an exhausted stack or heap is reported by code that cannot throw.

use crate::clif::GUARD_WORD;
use l42_runtime::{Context, Word};
use std::arch::naked_asm;

/// Calls `adapter(code, args, results)` under a new guard, with `context` in the pinned register,
/// and returns its status.
///
/// # Safety
/// `adapter` must be the adapter for the signature of `code`, `args` must hold its arguments and
/// `results` must have room for its results.
#[unsafe(naked)]
pub unsafe extern "C" fn guard(
    context: &Context,
    adapter: usize,
    code: usize,
    args: *const Word,
    results: *mut Word,
) -> Word {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        "push rbp; mov rbp, rsp; push rbx; push r12; push r13; push r14; push r15",
        "push qword ptr [rdi + {guard}]; mov [rdi + {guard}], rsp; mov r15, rdi",
        "mov rax, rsi; mov rdi, rdx; mov rsi, rcx; mov rdx, r8; call rax",
        "mov rdi, r15; mov rsi, rax; jmp {unwind}",
        guard = const GUARD_WORD,
        unwind = sym unwind,
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        "stp x29, x30, [sp, #-176]!; mov x29, sp",
        "stp x19, x20, [sp, #16]; stp x21, x22, [sp, #32]; stp x23, x24, [sp, #48]",
        "stp x25, x26, [sp, #64]; stp x27, x28, [sp, #80]",
        "stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]",
        "stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]",
        "ldr x9, [x0, #{guard}]; str x9, [sp, #160]; str x29, [x0, #{guard}]; mov x21, x0",
        "mov x9, x1; mov x0, x2; mov x1, x3; mov x2, x4; blr x9",
        "mov x1, x0; mov x0, x21; b {unwind}",
        guard = const GUARD_WORD,
        unwind = sym unwind,
    );
}

/// Makes the innermost guard of this thread return `status`.
///
/// # Safety
/// There must be a guard, and no frame above it may have anything to drop.
#[unsafe(naked)]
pub unsafe extern "C" fn unwind(context: &Context, status: Word) -> ! {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        "mov rsp, [rdi + {guard}]; pop qword ptr [rdi + {guard}]; mov rax, rsi",
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp; ret",
        guard = const GUARD_WORD,
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        "ldr x9, [x0, #{guard}]; mov sp, x9; ldr x9, [sp, #160]; str x9, [x0, #{guard}]; mov x0, x1",
        "ldp x19, x20, [sp, #16]; ldp x21, x22, [sp, #32]; ldp x23, x24, [sp, #48]",
        "ldp x25, x26, [sp, #64]; ldp x27, x28, [sp, #80]",
        "ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]",
        "ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]",
        "ldp x29, x30, [sp], #176; ret",
        guard = const GUARD_WORD,
    );
}

/// The compiled function that has called into Rust.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Caller {
    /// Its frame pointer. A frame starts with these two words for the next function outwards.
    frame: *const Caller,
    return_address: usize,
}

impl Caller {
    /// The address to which each call returns, innermost first, up to the guard at `guard`.
    ///
    /// # Safety
    /// The call must still be running, and `guard` must be the innermost guard.
    pub unsafe fn return_addresses(self, guard: usize) -> impl Iterator<Item = usize> {
        let outer = move |inner: &Caller| {
            // SAFETY: below the guard there is only compiled code, which keeps its frame pointers.
            (inner.frame.addr() < guard).then(|| unsafe { *inner.frame })
        };
        std::iter::successors(Some(self), outer).map(|caller| caller.return_address)
    }
}

/// The address of a C function of two words, which goes on to `$target` with its [`Caller`] too.
macro_rules! with_caller {
    ($target:ident) => {{
        #[unsafe(naked)]
        unsafe extern "C" fn shim() {
            #[cfg(target_arch = "x86_64")]
            std::arch::naked_asm!("mov rdx, rbp; mov rcx, [rsp]; jmp {}", sym $target);
            #[cfg(target_arch = "aarch64")]
            std::arch::naked_asm!("mov x2, x29; mov x3, x30; b {}", sym $target);
        }
        shim as *const ()
    }};
}
pub(crate) use with_caller;

/// Pages that can be both written and run, so that installing a function needs no system call.
pub struct CodePages {
    start: usize,
    size: usize,
}

impl CodePages {
    pub fn new(size: usize) -> std::io::Result<CodePages> {
        let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: a new anonymous mapping touches no existing memory.
        match unsafe { libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0) } {
            libc::MAP_FAILED => Err(std::io::Error::last_os_error()),
            start => Ok(CodePages { start: start as usize, size }),
        }
    }

    pub fn addresses(&self) -> std::ops::Range<usize> {
        self.start..self.start + self.size
    }
}

impl Drop for CodePages {
    fn drop(&mut self) {
        // SAFETY: the pages are ours, and their owner outlives all calls of the code in them.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.size) };
    }
}

/// One bit for each feature that the code generator can use.
pub fn cpu_features() -> u32 {
    #[cfg(target_arch = "x86_64")]
    let features = {
        use std::is_x86_feature_detected as has;
        let vectors = [has!("ssse3"), has!("sse4.1"), has!("sse4.2"), has!("avx"), has!("avx2")];
        let bits = [has!("popcnt"), has!("lzcnt"), has!("bmi1"), has!("bmi2"), has!("fma")];
        let wide = [has!("avx512f"), has!("avx512vl"), has!("avx512dq"), has!("avx512vbmi")];
        [&vectors[..], &bits, &wide, &[has!("avx512bitalg")]].concat()
    };
    #[cfg(target_arch = "aarch64")]
    let features = {
        use std::arch::is_aarch64_feature_detected as has;
        [has!("lse"), has!("paca"), has!("fp16")]
    };
    features.iter().fold(1, |all, &feature| all << 1 | u32::from(feature))
}
