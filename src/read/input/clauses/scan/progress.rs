//! What the vector code that tidies blanks hands over to its portable twin, which finishes the text.

/// How many bytes past its result the vector code may write.
pub(super) const SLACK: usize = 32;

/// How far a text is tidied.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub read: usize,
    pub written: usize,
    /// Whether the line so far has blanks only.
    pub indenting: bool,
}
