//! Why a display cannot be used.

/// A display that cannot be opened or has failed.
#[derive(Debug, thiserror::Error)]
#[error("cannot {step}: {cause}; {remedy}")]
pub struct DisplayError {
    pub(super) step: &'static str,
    pub(super) cause: String,
    pub(super) remedy: &'static str,
}

impl DisplayError {
    const INSTALL_GL: &str =
        "install Mesa's EGL and OpenGL ES drivers (libegl1, libgles2, libgl1-mesa-dri)";

    /// For `map_err`, on a step that a missing driver is the likely cause of.
    pub(super) fn at<E: ToString>(step: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self { step, cause: cause.to_string(), remedy: Self::INSTALL_GL }
    }
}
