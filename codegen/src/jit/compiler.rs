//! Compiles a function or a loop, at one tier or the other, and makes calls go to the new code.

use super::installer::Installer;
use super::linker::Links;
use super::profile::Profile;
use super::records::{ClassTable, Owner, Question, Record};
use super::shapes::Shapes;
use super::traces::{Calls, Step};
use super::{Options, Shared, Tiering, Timings};
use crate::ahead::{Batch, Compiled};
use crate::clif::{Clif, Effort, Linker, Signature, Symbol, Target, Unit, translate};
use crate::mir::{ClassId, FuncId, Function, Selector, Site};
use crate::opt::{Optimiser, Outlined};
use crate::{Machine, Source};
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
    calls: Calls,
    optimiser: Optimiser,
    /// The functions that have code.
    efforts: FxHashMap<FuncId, Effort>,
    /// The entries of method tables that hold the code of each function.
    entries: FxHashMap<FuncId, Vec<(Selector, ClassId)>>,
    /// The functions that have quick code, as they were given it.
    outlined: FxHashMap<FuncId, Arc<Outlined>>,
    batch: Batch,
    /// Functions that were compiled ahead of time. Each is installed when it is first called.
    ready: FxHashMap<FuncId, Compiled>,
    timings: Timings,
}

impl Compiler {
    pub(super) fn new(
        source: Arc<dyn Source>,
        options: Options,
        machine: &Machine,
        shared: *const Shared,
    ) -> Compiler {
        let [quick, full] =
            [Effort::Quick, Effort::Full].map(|it| Target::new(machine, it, options.verify));
        Compiler {
            owner: Owner(shared),
            profile: Profile::new(source, options.tiering != Tiering::Always),
            links: Links::default(),
            calls: Calls::default(),
            shapes: Shapes::new(quick.clone()),
            installer: Installer::new(&full, options.perf_map),
            optimiser: Optimiser::new(options.verify),
            efforts: FxHashMap::default(),
            entries: FxHashMap::default(),
            outlined: FxHashMap::default(),
            batch: Batch::default(),
            ready: FxHashMap::default(),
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
            _ if self.ready.contains_key(&id) => self.install_ready(id),
            (false, Tiering::Always) => self.optimise(id),
            (false, _) => self.compile_quickly(id),
        }
        self.record_of(id).code.load(Relaxed)
    }

    /// Gives `id` code and an adapter.
    pub fn prepare_for_rust(&mut self, id: FuncId) {
        self.compile(id);
        let signature = match self.ready.get(&id) {
            Some(ready) => ready.signature.clone(),
            None => Signature::of(&self.optimiser.lowered(id, &self.profile)),
        };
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

    pub fn compile_ahead(&mut self, roots: &[FuncId]) {
        let (program, settings) =
            ((&mut self.optimiser, &self.profile), (&self.full, &self.options));
        let functions = self.batch.run(roots, program, settings, &mut self.timings);
        eprint!("{}", std::mem::take(&mut self.batch.listing));
        let callback =
            |hole: &Symbol| if let Symbol::Callback(id) = *hole { Some(id) } else { None };
        let callbacks: Vec<_> =
            functions.iter().flat_map(|function| &function.holes).filter_map(callback).collect();
        for function in functions {
            let id = function.id;
            self.ready.insert(id, function);
            self.timed(|it| &mut it.compile, |it| it.install_ready(id));
        }
        callbacks.into_iter().for_each(|id| self.prepare_for_rust(id));
    }

    pub fn adopt(&mut self, functions: Vec<Compiled>, chains: Vec<(Site, Site)>) {
        self.ready.extend(functions.into_iter().map(|function| (function.id, function)));
        self.optimiser.adopt_chains(chains);
    }

    /// The source's sites that `steps` stand for.
    pub fn expand(&self, steps: &[Step]) -> Vec<Site> {
        self.optimiser.expand(&steps.iter().map(|&step| self.calls.site(step)).collect::<Vec<_>>())
    }

    pub fn timings(&self) -> Timings {
        let (lower, code_bytes) = (self.profile.lowering_time(), self.installer.code_bytes);
        Timings { lower, code_bytes, ..self.timings }
    }

    fn outlined(&mut self, id: FuncId) -> Arc<Outlined> {
        let make = || Arc::new(Outlined::new(self.optimiser.lowered(id, &self.profile)));
        self.outlined.entry(id).or_insert_with(make).clone()
    }

    fn compile_quickly(&mut self, id: FuncId) {
        let code = self.timed(
            |it| &mut it.compile,
            |it| {
                let Outlined { function, loops } = &*it.outlined(id);
                let clif = translate(Unit { function, id: Some(id), loops }, &it.quick, None);
                let words = it.words(&clif.holes);
                it.list(function, &clif, &it.quick);
                let compiled = it.shapes.compiled;
                let template = it.shapes.template(clif.function);
                it.timings.quick_functions += 1;
                it.timings.reused_functions += usize::from(it.shapes.compiled == compiled);
                let code = it.installer.install(&template, &words, &function.name);
                it.calls.add(code, &template, &clif.sites)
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
                let words = it.words(&clif.holes);
                it.list(function, &clif, &target);
                let template =
                    target.compile(&mut cranelift_codegen::Context::new(), clif.function);
                let name = format!("{} (optimised)", function.name);
                let code = it.installer.install(&template, &words, &name);
                it.calls.add(code, &template, &clif.sites)
            },
        )
    }

    fn install_ready(&mut self, id: FuncId) {
        let Some(ready) = self.ready.get_mut(&id) else { return };
        let (template, holes) =
            (std::mem::take(&mut ready.template), std::mem::take(&mut ready.holes));
        let words = self.words(&holes);
        let code = self.installer.install(&template, &words, &self.ready[&id].name);
        self.calls.add(code, &template, &self.ready[&id].sites);
        self.publish(id, code, Effort::Full);
    }

    fn publish(&mut self, id: FuncId, code: usize, effort: Effort) {
        self.efforts.insert(id, effort);
        self.record_of(id).code.store(code, Release);
        for &(selector, class) in self.entries.get(&id).into_iter().flatten() {
            self.links.tables[&Question::Method(selector)].set(class, code);
        }
    }

    fn list(&self, function: &Function, clif: &Clif, target: &Target) {
        self.options.listing(function, clif, target).inspect(|listing| eprint!("{listing}"));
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
