//! What a GL driver can refuse.

/// A failure of the GL driver.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GlError {
    /// A GPU allocation at start failed.
    #[error(
        "the GPU could not reserve {bytes} bytes for {what}; lower `{key}` in the board profile"
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// What the memory was for.
        what: &'static str,
        /// How much was asked for.
        bytes: usize,
        /// The profile key that sets it.
        key: &'static str,
    },
    /// The driver refused a shader.
    #[error("the GL driver refused the `{name}` shader: {log}")]
    #[non_exhaustive]
    Shader {
        /// The shader's file name, without its extension.
        name: &'static str,
        /// The driver's words.
        log: String,
    },
    /// The driver refused to create an object; its words are given.
    #[error("the GL driver refused to create an object: {0}")]
    Object(String),
}
