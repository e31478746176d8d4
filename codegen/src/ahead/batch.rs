//! Follows calls from some roots, and compiles every function that it meets.
//!
//! One thread optimises, since callers need their callees. The others run Cranelift meanwhile.
//! An interface call reaches the method of every class that the source knows.

use crate::Source;
use crate::clif::{Clif, Signature, Symbol, Target, Template, Unit, translate};
use crate::jit::{Options, Profile, Timings};
use crate::mir::{ClassId, FuncId, InterfaceId, Selector, Site};
use crate::opt::Optimiser;
use indexmap::{IndexMap, IndexSet};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

/// Cranelift recurses, so its threads get as much stack as a main thread usually has.
const STACK: usize = 8 << 20;

/// A function in full code that is not installed.
#[derive(Clone, Debug, PartialEq)]
pub struct Compiled {
    pub id: FuncId,
    pub name: String,
    pub signature: Signature,
    pub template: Template,
    pub holes: Vec<Symbol>,
    pub sites: Vec<Site>,
}

/// What has been reached so far. A later run adds only what is new.
#[derive(Default)]
pub struct Batch {
    functions: IndexSet<FuncId>,
    /// How many of them have been compiled.
    done: usize,
    /// For each selector, how many of the source's classes have been asked for their method.
    selectors: IndexMap<Selector, usize>,
    pub interfaces: IndexSet<InterfaceId>,
    pub methods: Vec<(Selector, ClassId, FuncId)>,
    /// What the options ask to be listed.
    pub listing: String,
}

type Job = (Compiled, cranelift_codegen::ir::Function);

impl Batch {
    /// The new functions, in order of their numbers.
    pub fn run(
        &mut self,
        roots: &[FuncId],
        (optimiser, profile): (&mut Optimiser, &Profile),
        (target, options): (&Target, &Options),
        timings: &mut Timings,
    ) -> Vec<Compiled> {
        self.functions.extend(roots);
        let (start, lowering) = (Instant::now(), profile.lowering_time());
        let (sender, receiver) = channel();
        let receiver = Mutex::new(receiver);
        let work = || compile_all(&receiver, target);
        let mut compiled = std::thread::scope(|scope| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let spawn =
                |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..cores).filter_map(spawn).collect();
            self.produce(sender, (optimiser, profile), (target, options));
            timings.optimise += start.elapsed().saturating_sub(profile.lowering_time() - lowering);
            let (start, mut compiled) = (Instant::now(), work());
            for helper in helpers {
                compiled
                    .extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            timings.compile += start.elapsed();
            compiled
        });
        timings.full_functions += compiled.len();
        compiled.sort_by_key(|function| function.id);
        compiled
    }

    fn produce(
        &mut self,
        jobs: Sender<Job>,
        (optimiser, profile): (&mut Optimiser, &Profile),
        (target, options): (&Target, &Options),
    ) {
        while let Some(id) = self.next(profile) {
            let function = optimiser.optimise(id, profile);
            let clif =
                translate(Unit { function: &function, id: Some(id), loops: &[] }, target, None);
            self.listing.extend(options.listing(&function, &clif, target));
            let Clif { function: body, holes, sites } = clif;
            for hole in &holes {
                match *hole {
                    Symbol::Function(id, _) | Symbol::Callback(id) => _ = self.functions.insert(id),
                    Symbol::Methods(selector, _) => _ = self.selectors.entry(selector).or_default(),
                    Symbol::Members(interface) => _ = self.interfaces.insert(interface),
                    _ => {}
                }
            }
            let (signature, template) = (Signature::of(&function), Template::default());
            let compiled = Compiled { id, name: function.name, signature, template, holes, sites };
            jobs.send((compiled, body)).expect("the receiver outlives the producer");
        }
    }

    fn next(&mut self, source: &dyn Source) -> Option<FuncId> {
        if self.done == self.functions.len() {
            let classes = source.classes();
            for (&selector, asked) in &mut self.selectors {
                for &class in &classes[std::mem::replace(asked, classes.len())..] {
                    if let Some(method) = source.resolve(class, selector) {
                        self.methods.push((selector, class, method));
                        self.functions.insert(method);
                    }
                }
            }
        }
        let next = *self.functions.get_index(self.done)?;
        self.done += 1;
        Some(next)
    }
}

/// Takes jobs until there will be no more.
fn compile_all(jobs: &Mutex<Receiver<Job>>, target: &Target) -> Vec<Compiled> {
    let mut context = cranelift_codegen::Context::new();
    let take = || jobs.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    let compile =
        |(job, body): Job| Compiled { template: target.compile(&mut context, body), ..job };
    std::iter::from_fn(take).map(compile).collect()
}
