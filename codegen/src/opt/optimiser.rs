//! Optimises functions from the leaves up, and decides what to inline.
//!
//! A callee is simplified and summarised once, and that *body* is what its callers inline. The
//! search follows the calls that have run. Of the others it looks only at small functions near the
//! root, and of those in cold blocks at none, so error handling is not even lowered.

use super::inline::inline;
use super::sites::Sites;
use super::summary::Summary;
use super::{Facts, devirtualise, finish, peel, simplify, tidy, variables};
use crate::analysis::{Cfg, Heat, Loops, verify};
use crate::mir::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The size of a callee that costs no more than its call.
const TINY: usize = 8;
/// The size of a callee that is inlined at an ordinary call, and at one in a loop.
const SMALL: usize = 48;
const MEDIUM: usize = 220;
/// The size of the cold paths of a callee that are better called than inlined.
const BULKY: usize = 16;
/// The size at which a function takes only tiny callees.
const FULL: usize = 2500;
/// The size up to which a recursive function is inlined into itself.
const UNFOLDED: usize = 300;
/// How deep the search goes, and how far it follows calls that have never run.
const MAX_DEPTH: usize = 24;
const MAX_GUESSES: usize = 3;

/// Holds the MIR of a program as it is lowered and optimised.
#[derive(Default)]
pub struct Optimiser {
    /// Whether to verify each function before and after it is optimised.
    verifies: bool,
    lowered: FxHashMap<FuncId, Arc<Function>>,
    bodies: FxHashMap<FuncId, Arc<Body>>,
    /// The functions whose bodies are being made.
    active: Vec<FuncId>,
    sites: Sites,
}

struct Body {
    function: Function,
    summary: Summary,
    /// What is inlined in its place, if much of it is cold.
    slim: Option<(Function, Summary)>,
}

impl Optimiser {
    pub fn new(verifies: bool) -> Optimiser {
        Optimiser { verifies, ..Optimiser::default() }
    }

    /// The function as its producer made it, but tidy.
    pub fn lowered(&mut self, id: FuncId, facts: &dyn Facts) -> Arc<Function> {
        let verifies = self.verifies;
        let lower = || {
            let mut function = facts.source().lower(id);
            check(&function, verifies);
            tidy::run(&mut function);
            Arc::new(function)
        };
        self.lowered.entry(id).or_insert_with(lower).clone()
    }

    /// The best version of the function `id`.
    pub fn optimise(&mut self, id: FuncId, facts: &dyn Facts) -> Function {
        let body = self.make_body(id, facts, 0);
        let mut function = body.function.clone();
        if body.summary.is_recursive {
            self.unfold(&mut function, id, &body, facts);
        }
        finish(&mut function, facts, body.summary.has_loop);
        check(&function, self.verifies);
        function
    }

    /// The best version of a function that nothing calls.
    pub fn optimise_anonymous(&mut self, mut function: Function, facts: &dyn Facts) -> Function {
        check(&function, self.verifies);
        self.improve(&mut function, facts, 0);
        finish(&mut function, facts, true);
        check(&function, self.verifies);
        function
    }

    /// The producer's sites that `sites` stand for.
    pub fn expand(&self, sites: &[Site]) -> Vec<Site> {
        let mut trace = Vec::new();
        sites.iter().for_each(|&site| self.sites.expand(site, &mut trace));
        trace
    }

    /// What [`Optimiser::expand`] needs to know.
    pub fn chains(&self) -> Vec<(Site, Site)> {
        self.sites.chains.clone()
    }

    /// Takes the chains of the optimiser that made an image.
    pub fn adopt_chains(&mut self, chains: Vec<(Site, Site)>) {
        self.sites.chains = chains;
    }

    fn make_body(&mut self, id: FuncId, facts: &dyn Facts, guesses: usize) -> Arc<Body> {
        let mut function = (*self.lowered(id, facts)).clone();
        self.active.push(id);
        self.improve(&mut function, facts, guesses);
        self.active.pop();
        let mut summary = Summary::of(&function, Some(id));
        if summary.is_recursive {
            for block in calls_of(&function, id) {
                summary.annotate(&mut function, block);
            }
            simplify(&mut function, facts);
            summary = Summary::of(&function, Some(id));
        }
        check(&function, self.verifies);
        let slim = self.slim(&function, id, summary, facts);
        let body = Arc::new(Body { function, summary, slim });
        self.bodies.insert(id, body.clone());
        body
    }

    /// The hot paths of `function`, if they are much less than all of it.
    fn slim(
        &self,
        function: &Function,
        id: FuncId,
        whole: Summary,
        facts: &dyn Facts,
    ) -> Option<(Function, Summary)> {
        if whole.size() <= BULKY || whole.is_recursive {
            return None;
        }
        let mut slim = peel::hot_paths(function, id, facts)?;
        for block in calls_of(&slim, id) {
            whole.annotate(&mut slim, block);
        }
        simplify(&mut slim, facts);
        check(&slim, self.verifies);
        let summary = Summary::of(&slim, None);
        (summary.size() + BULKY <= whole.size()).then_some((slim, summary))
    }

    fn improve(&mut self, function: &mut Function, facts: &dyn Facts, guesses: usize) {
        variables::promote(function);
        tidy::run(function);
        for round in 0..4 {
            let speculated = round > 0 && devirtualise::run(function, facts);
            let inlined = self.inline_calls(function, facts, guesses);
            if round > 0 && !speculated && !inlined {
                break;
            }
            simplify(function, facts);
        }
    }

    /// Returns whether anything changed.
    fn inline_calls(&mut self, function: &mut Function, facts: &dyn Facts, guesses: usize) -> bool {
        let cfg = Cfg::new(function);
        let (heat, loops) = (Heat::new(function, &cfg), Loops::new(function, &cfg));
        let mut blocks = cfg.order.clone();
        blocks.sort_by_key(|&block| std::cmp::Reverse(loops.around(block).count()));
        let (mut size, mut changed) = (function.size(), false);
        for block in blocks {
            let Terminator::Invoke(invoke) = &function[block].terminator else { continue };
            let Callee::Direct(id) = invoke.callee else { continue };
            let Some(body) = self.callee(id, heat.is_cold(block), facts, guesses) else { continue };
            let Summary { is_recursive, returns, .. } = body.summary;
            let budget = match loops.innermost(block) {
                _ if heat.is_cold(block) || size > FULL || !returns => TINY,
                _ if !facts.has_run(id) => TINY,
                Some(_) => MEDIUM,
                None => SMALL,
            };
            let (callee, Summary { hot_size, cold_size, .. }) = match &body.slim {
                Some((slim, summary)) if budget != TINY => (slim, *summary),
                _ => (&body.function, body.summary),
            };
            let weight = hot_size + if budget == TINY { cold_size } else { cold_size / 3 };
            if weight <= budget && !is_recursive && !invoke.guarded {
                inline(function, block, callee, &mut self.sites);
                size += hot_size + cold_size;
                changed = true;
            } else {
                let before = (invoke.effect, invoke.throws);
                body.summary.annotate(function, block);
                changed |= !matches!(&function[block].terminator,
                    Terminator::Invoke(after) if (after.effect, after.throws) == before);
            }
        }
        tidy::run(function);
        changed
    }

    /// The body of `id`, if it is known or worth making.
    fn callee(
        &mut self,
        id: FuncId,
        is_cold: bool,
        facts: &dyn Facts,
        guesses: usize,
    ) -> Option<Arc<Body>> {
        if self.active.contains(&id) {
            return None;
        }
        if let Some(body) = self.bodies.get(&id) {
            return Some(body.clone());
        }
        let guesses = guesses + usize::from(!facts.has_run(id));
        let is_promising = !is_cold
            && self.active.len() < MAX_DEPTH
            && guesses <= MAX_GUESSES
            && self.lowered(id, facts).size() <= if guesses == 0 { 4 * MEDIUM } else { SMALL };
        is_promising.then(|| self.make_body(id, facts, guesses))
    }

    /// Inlines a recursive function into itself, a level at a time, and then its base case.
    fn unfold(&mut self, function: &mut Function, id: FuncId, body: &Body, facts: &dyn Facts) {
        let growth = body.summary.size();
        for _ in 0..3 {
            let (calls, now) = (calls_of(function, id), Summary::of(function, Some(id)));
            if body.summary.has_loop || now.size() + calls.len() * growth > UNFOLDED {
                break;
            }
            for block in calls {
                inline(function, block, &body.function, &mut self.sites);
            }
            simplify(function, facts);
        }
        if let Some(peeled) = peel::early_return(&body.function, id) {
            for block in calls_of(function, id) {
                inline(function, block, &peeled, &mut self.sites);
            }
            for block in calls_of(function, id) {
                body.summary.annotate(function, block);
            }
            simplify(function, facts);
        }
    }
}

/// The blocks that end in an unguarded call of `id`.
fn calls_of(function: &Function, id: FuncId) -> Vec<Block> {
    let is_call = |block: &Block| {
        matches!(&function[*block].terminator,
            Terminator::Invoke(invoke) if invoke.callee == Callee::Direct(id) && !invoke.guarded)
    };
    function.block_ids().filter(is_call).collect()
}

fn check(function: &Function, verifies: bool) {
    if verifies && let Err(reason) = verify(function) {
        panic!("invalid MIR: {reason}\n{function}");
    }
}
