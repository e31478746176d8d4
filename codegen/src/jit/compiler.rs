//! Compiles a function or a loop, at one tier or the other, and makes calls go to the new code.

use super::installer::Installer;
use super::linker::Links;
use super::profile::Profile;
use super::records::{ClassTable, Owner, Question, Record};
use super::shapes::Shapes;
use super::{Emit, Options, Shared, Tiering, Timings};
use crate::Source;
use crate::clif::{Clif, Effort, Linker, Signature, Symbol, Target, Unit, translate};
use crate::mir::{ClassId, FuncId, Function, Selector, Site};
use crate::opt::{Optimiser, Outlined};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::time::{Duration, Instant};

pub struct Compiler {
    pub(super) options: Options,
    pub(super) owner: Owner,
    pub(super) profile: Profile,
    pub(super) links: Links,
    pub(super) shapes: Shapes,
    pub(super) installer: Installer,
    pub(super) quick: Target,
    full: Target,
    optimiser: Optimiser,
    /// The functions that have code.
    efforts: FxHashMap<FuncId, Effort>,
    /// The entries of method tables that hold the code of each function.
    entries: FxHashMap<FuncId, Vec<(Selector, ClassId)>>,
    timings: Timings,
}

impl Compiler {
    pub(super) fn new(
        source: Arc<dyn Source>,
        options: Options,
        shared: *const Shared,
    ) -> Compiler {
        let [quick, full] =
            [Effort::Quick, Effort::Full].map(|it| Target::host(it, options.verify));
        Compiler {
            owner: Owner(shared),
            profile: Profile::new(source, options.tiering != Tiering::Always),
            links: Links::default(),
            shapes: Shapes::new(quick.clone()),
            installer: Installer::new(&full, options.perf_map),
            optimiser: Optimiser::new(options.verify),
            efforts: FxHashMap::default(),
            entries: FxHashMap::default(),
            timings: Timings::default(),
            options,
            quick,
            full,
        }
    }

    /// The code of `id`, which is compiled if it has none.
    pub fn compile(&mut self, id: FuncId) -> usize {
        match (self.efforts.contains_key(&id), self.options.tiering) {
            (true, _) => {}
            (false, Tiering::Always) => self.optimise(id),
            (false, _) => self.compile_quickly(id),
        }
        self.record_of(id).code.load(Relaxed)
    }

    /// Gives `id` code and an adapter.
    pub fn prepare_for_rust(&mut self, id: FuncId) {
        self.compile(id);
        let signature = Signature::of(&self.optimiser.lowered(id, &self.profile));
        let adapter = self.resolve(&Symbol::Adapter(signature));
        self.record_of(id).adapter.store(adapter as usize, Release);
    }

    pub fn optimise(&mut self, id: FuncId) {
        if self.efforts.get(&id) != Some(&Effort::Full) {
            let function =
                self.timed(|it| &mut it.optimise, |it| it.optimiser.optimise(id, &it.profile));
            let code = self.compile_fully(&function, Some(id));
            self.publish(id, code, Effort::Full);
        }
    }

    pub fn optimise_loop(&mut self, record: &Record) {
        if record.code.load(Relaxed) == 0 {
            let function = self.timed(
                |it| &mut it.optimise,
                |it| {
                    let alone = it.outlined(record.function).extract(record.loop_index);
                    it.optimiser.optimise_anonymous(alone, &it.profile)
                },
            );
            record.code.store(self.compile_fully(&function, None), Release);
        }
    }

    /// Fills in the entry of `table` for `class`, and gives it.
    pub fn answer(&mut self, table: &ClassTable, class: ClassId) -> usize {
        let word = match table.question {
            Question::Implements(interface) => self.profile.implements(class, interface).into(),
            Question::Method(selector) => {
                let method = self.profile.resolve(class, selector);
                let method = method.expect("the receiver of an interface call has the method");
                let entries = self.entries.entry(method).or_default();
                if !entries.contains(&(selector, class)) {
                    entries.push((selector, class));
                    self.profile.receivers.entry(selector).or_default().push((class, method));
                }
                self.compile(method)
            }
        };
        table.set(class, word);
        word
    }

    pub fn expand(&self, sites: &[Site]) -> Vec<Site> {
        self.optimiser.expand(sites)
    }

    pub fn timings(&self) -> Timings {
        let (lower, code_bytes) = (self.profile.lowering_time(), self.installer.code_bytes);
        Timings { lower, code_bytes, ..self.timings }
    }

    fn outlined(&mut self, id: FuncId) -> Outlined {
        Outlined::new(self.optimiser.lowered(id, &self.profile))
    }

    fn compile_quickly(&mut self, id: FuncId) {
        let code = self.timed(
            |it| &mut it.compile,
            |it| {
                let Outlined { function, loops } = it.outlined(id);
                let clif = translate(
                    Unit { function: &function, id: Some(id), loops: &loops },
                    &it.quick,
                    None,
                );
                let words = it.words(&clif);
                it.list(&function, &clif, &it.quick);
                let compiled = it.shapes.compiled;
                let template = it.shapes.template(clif.function);
                it.timings.quick_functions += 1;
                it.timings.reused_functions += usize::from(it.shapes.compiled == compiled);
                it.installer.install(&template, &words, &function.name)
            },
        );
        self.publish(id, code, Effort::Quick);
    }

    fn compile_fully(&mut self, function: &Function, id: Option<FuncId>) -> usize {
        self.timings.full_functions += 1;
        self.timed(
            |it| &mut it.compile,
            |it| {
                let target = it.full.clone();
                let clif = translate(Unit { function, id, loops: &[] }, &target, Some(it));
                let words = it.words(&clif);
                it.list(function, &clif, &target);
                let template =
                    target.compile(&mut cranelift_codegen::Context::new(), clif.function);
                it.installer.install(&template, &words, &format!("{} (optimised)", function.name))
            },
        )
    }

    fn publish(&mut self, id: FuncId, code: usize, effort: Effort) {
        self.efforts.insert(id, effort);
        self.record_of(id).code.store(code, Release);
        for &(selector, class) in self.entries.get(&id).into_iter().flatten() {
            self.links.tables[&Question::Method(selector)].set(class, code);
        }
    }

    /// Writes the listing that the options ask for.
    fn list(&self, function: &Function, clif: &Clif, target: &Target) {
        let is_chosen = self.options.only.as_ref().is_none_or(|only| function.name.contains(only));
        let Some(form) = self.options.emit.filter(|_| is_chosen) else { return };
        let listing = match form {
            Emit::Mir => function.to_string(),
            Emit::Clif => clif.function.to_string(),
            Emit::Asm => target.assembly(clif.function.clone()),
        };
        let tier = if target.effort == Effort::Quick { "quick" } else { "optimised" };
        eprintln!("; {} ({tier})\n{listing}", function.name);
    }

    /// Adds the time of `work`, less that of the lowering in it, to one of the timings.
    fn timed<T>(
        &mut self,
        timing: fn(&mut Timings) -> &mut Duration,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (start, lowering) = (Instant::now(), self.profile.lowering_time());
        let result = work(self);
        *timing(&mut self.timings) +=
            start.elapsed().saturating_sub(self.profile.lowering_time() - lowering);
        result
    }
}
