/// Checking makes many small, short-lived nodes, and takes a quarter less time with this allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    scissors::main()
}
