fn main() -> std::process::ExitCode {
    rcnt::run_command_line()
}
