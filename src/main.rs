fn main() -> std::process::ExitCode {
    scissors::cli::main()
}
