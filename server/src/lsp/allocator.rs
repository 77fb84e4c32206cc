//! Lets the system have a closed document's memory back.

/// glibc parks a few freed blocks in per-thread caches, and each pins all the heap below it. Only
/// the environment can turn those caches off, so the server starts itself again, in place.
/// If that fails it carries on as it is.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn restart_without_caches() {
    use std::env;
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    const RESTARTED: &str = "NOMLENS_ALLOCATOR_TUNED";
    if env::var_os(RESTARTED).is_some() {
        return;
    }
    // The user's own tunables come last, and so win.
    let mut tunables =
        std::ffi::OsString::from("glibc.malloc.tcache_count=0:glibc.malloc.mxfast=0");
    if let Some(own) = env::var_os("GLIBC_TUNABLES") {
        tunables.extend([":".into(), own]);
    }
    if let Ok(program) = env::current_exe() {
        let mut command = Command::new(program);
        command.args(env::args_os().skip(1));
        let _ = command
            .env("GLIBC_TUNABLES", tunables)
            .env(RESTARTED, "1")
            .exec();
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn restart_without_caches() {}
