//! Listings of functions.

use super::{Emit, Options};
use crate::clif::{Clif, Effort, Target};
use crate::mir::Function;

impl Options {
    /// `function` in the form that [`Options::emit`] asks for, if it is to be listed.
    pub(crate) fn listing(
        &self,
        function: &Function,
        clif: &Clif,
        target: &Target,
    ) -> Option<String> {
        let is_chosen = self.only.as_ref().is_none_or(|only| function.name.contains(only));
        let text = match self.emit.filter(|_| is_chosen)? {
            Emit::Mir => function.to_string(),
            Emit::Clif => clif.function.to_string(),
            Emit::Asm => target.assembly(clif.function.clone()),
        };
        let tier = if target.effort == Effort::Quick { "quick" } else { "optimised" };
        Some(format!("; {} ({tier})\n{text}\n", function.name))
    }
}
