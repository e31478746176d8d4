//! The `l42` command.

use l42_runtime::Deferred;
use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: Deferred<MiMalloc> = Deferred(MiMalloc);

fn main() -> std::process::ExitCode {
    l42::internal::main()
}
