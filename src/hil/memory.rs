//! This process's resident memory, as the kernel counts it.

pub fn rss_mib() -> Option<f64> {
    status_mib("VmRSS:")
}

pub fn peak_rss_mib() -> Option<f64> {
    status_mib("VmHWM:")
}

/// Rounded to a tenth.
fn status_mib(key: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, after_key) = status.split_once(key)?;
    let kib: f64 = after_key.split_whitespace().next()?.parse().ok()?;
    Some((kib / 102.4).round() / 10.0)
}
