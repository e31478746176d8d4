//! Listings of functions.

use super::{Emit, Options};
use crate::clif::{Clif, Effort, Target};
use crate::mir::Function;

impl Options {
    /// Whether [`Options::only`] lets the function with this name through.
    pub(crate) fn chooses(&self, name: &str) -> bool {
        self.only.as_ref().is_none_or(|only| name.contains(only))
    }

    /// `function` in the form that [`Options::emit`] asks for, if it is to be listed.
    pub(crate) fn listing(
        &self,
        function: &Function,
        clif: &Clif,
        target: &Target,
    ) -> Option<String> {
        let text = match self.emit.filter(|_| self.chooses(&function.name))? {
            Emit::Mir => function.to_string(),
            Emit::Clif => clif.function.to_string(),
            Emit::Asm => target.assembly(clif.function.clone()),
        };
        let tier = if target.effort == Effort::Quick { "quick" } else { "optimised" };
        Some(format!("; {} ({tier})\n{text}\n", function.name))
    }
}
