//! The two ways in which a program is asked to stop.

use anyhow::Result;

#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    /// Ctrl-C.
    Interrupt,
    /// SIGTERM, as `kill`, `timeout` and service managers send it.
    #[cfg_attr(not(unix), allow(dead_code))]
    Terminate,
}

/// From now on, either signal calls `handler` on another thread, and does not end the program.
///
/// The feature of `ctrlc` for SIGTERM cannot tell the two apart, and would stop a run under `nohup` at the hangup.
pub fn handle(handler: impl Fn(Signal) + Clone + Send + 'static) -> Result<()> {
    #[cfg(unix)]
    {
        let mut signals = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM])?;
        let handler = handler.clone();
        std::thread::spawn(move || signals.forever().for_each(|_| handler(Signal::Terminate)));
    }
    Ok(ctrlc::set_handler(move || handler(Signal::Interrupt))?)
}
