//! The calls that a throw has left.
//!
//! A throw that is returned notes its site in each function. An exhausted stack or heap skips the
//! functions instead, so it notes their return addresses, which are looked up only if nothing
//! catches it. Code that does not throw pays for neither.

use crate::clif::Template;
use crate::mir::Site;
use l42_runtime::Word;
use std::cell::RefCell;
use std::ops::Range;

/// The most calls in a trace.
const MAX_TRACE: usize = 200;

thread_local! {
    /// The status of the last throw to leave a function, and the calls that it has passed.
    static TRACE: RefCell<(Word, Vec<Step>)> = const { RefCell::new((0, Vec::new())) };
}

#[derive(Clone, Copy)]
pub enum Step {
    Site(Site),
    /// A return address.
    Return(usize),
}

/// Where each function lies, and where its calls return to.
#[derive(Default)]
pub struct Calls {
    functions: Vec<(Range<usize>, Site)>,
    returns: Vec<(usize, Site)>,
}

/// Adds `steps` to the trace of the throw with this status, or starts one if it `is_new`.
#[inline]
pub fn extend(status: Word, is_new: bool, steps: impl Iterator<Item = Step>) {
    TRACE.with_borrow_mut(|(last, trace)| {
        if std::mem::replace(last, status) != status || is_new {
            trace.clear();
        }
        steps.take(MAX_TRACE - trace.len()).for_each(|step| trace.push(step));
    });
}

/// Ends the trace of this thread, and gives it if it is that of the throw with this status.
pub fn take(status: Word) -> Vec<Step> {
    let (last, trace) = TRACE.take();
    if last == status { trace } else { Vec::new() }
}

impl Calls {
    /// Notes a copy of `template` at `code`, whose CLIF had these sites, and gives `code` back.
    pub fn add(&mut self, code: usize, template: &Template, sites: &[Site]) -> usize {
        self.functions.push((code..code + template.bytes.len(), sites[0]));
        let placed = |&(offset, index)| (code + offset as usize, sites[index as usize]);
        self.returns.extend(template.returns.iter().map(placed));
        code
    }

    /// [`Site::NONE`] for an address in a stub.
    pub fn site(&self, step: Step) -> Site {
        match step {
            Step::Site(site) => site,
            Step::Return(address) => {
                let call = self.returns.iter().find(|it| it.0 == address).map(|it| it.1);
                let owner = || self.functions.iter().find(|it| it.0.contains(&address));
                call.or_else(|| owner().map(|it| it.1)).unwrap_or(Site::NONE)
            }
        }
    }
}
