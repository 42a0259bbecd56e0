//! A pair in the name of a variable, without the rest of an annotation.

use super::atom::{atom, trim};
use super::escape;
use super::mention::mentions;
use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::formula::relation::Relation;
use crate::formula::relation::names::unquoted;

impl Relation {
    /// Reads a variable's name, such as `e_1,2`, in any spelling that an annotation may have. If it
    /// names a pair of this relation, returns the two elements, and `true` unless the name is
    /// negated.
    ///
    /// ```
    /// let before = transpre::Relation::named("before", transpre::Kind::TotalOrder);
    /// assert_eq!(before.pair_in("before(a, b)")?, Some((["a".into(), "b".into()], true)));
    /// assert_eq!(before.pair_in("before1_2")?, Some((["1".into(), "2".into()], true)));
    /// assert_eq!(before.pair_in("beforehand_1_2")?, None);
    /// assert!(before.pair_in("before_1").is_err());
    /// # Ok::<(), transpre::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text has the relation's name, but its pair cannot be read.
    pub fn pair_in(&self, name: &str) -> Result<Option<([String; 2], bool)>> {
        let (text, own) = (trim(name.as_bytes()), self.name.as_bytes());
        let known = |name: &[u8]| name.eq_ignore_ascii_case(own).then_some(());
        if let Some(atom) = atom(text, &known) {
            let element =
                |name| String::from_utf8_lossy(unquoted(&escape::decode(name))).into_owned();
            return Ok(Some((atom.pair.map(element), atom.positive)));
        }
        let goes_on =
            text.get(own.len()).is_some_and(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
        let starts = text.get(..own.len()).and_then(known).is_some() && !goes_on;
        if !starts && mentions(text, &known).next().is_none() {
            return Ok(None);
        }
        let message = format!("{} is not a pair of {}", quoted(text), quoted(own));
        let hint = format!("write it as {0}_1_2 or {0}(a,b), or give it another name", self.name);
        Err(Error::new(ErrorKind::Input, message, hint))
    }
}
