//! The laws of sum and rename, on three generated traits that together make a whole library.
//!
//! Results are compared as CORE, up to the order of members, and by what their methods return.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use l42::internal::library::{Lib, print};
use l42::internal::syntax::parse_core;
use proptest::prelude::*;
use proptest::sample::Index;

const TRAITS: [&str; 3] = ["Ta", "Tb", "Tc"];
/// The classes of each trait, as paths from its top.
const CLASSES: [&str; 4] = ["", ".A", ".A.C", ".B"];

/// The class method `mN()`, where `N` is its index.
#[derive(Clone, Debug)]
struct Method {
    class: usize,
    /// The trait that implements it.
    owner: usize,
    /// The traits that declare it without need.
    declared: [bool; 3],
    constant: u8,
    /// It adds the result of an earlier method, if there is one.
    callee: Index,
}

#[derive(Clone, Debug)]
struct Traits {
    methods: Vec<Method>,
    /// For each trait, which methods its interface `Face` has, and which classes implement it.
    faces: [([bool; 2], [bool; 4]); 3],
}

fn traits() -> impl Strategy<Value = Traits> {
    let method = (0..CLASSES.len(), 0..TRAITS.len(), any::<([bool; 3], u8, Index)>()).prop_map(
        |(class, owner, (declared, constant, callee))| Method {
            class,
            owner,
            declared,
            constant,
            callee,
        },
    );
    (prop::collection::vec(method, 1..10), any::<[([bool; 2], [bool; 4]); 3]>())
        .prop_map(|(methods, faces)| Traits { methods, faces })
}

impl Traits {
    fn callee(&self, index: usize) -> Option<usize> {
        (index > 0).then(|| self.methods[index].callee.index(index))
    }

    fn value(&self, index: usize) -> u32 {
        u32::from(self.methods[index].constant) + self.callee(index).map_or(0, |it| self.value(it))
    }

    /// The name of a method from the top of a trait, with a dot before it.
    fn name(&self, index: usize) -> String {
        format!("{}.m{index}()", CLASSES[self.methods[index].class])
    }

    fn members(&self, side: usize, class: usize) -> String {
        let up = CLASSES[class].matches('.').count();
        let implements = class > 0 && self.faces[side].1[class];
        let mut text = if implements { format!("[This{up}.Face]\n") } else { String::new() };
        let own = || (0..self.methods.len()).filter(|&it| self.methods[it].owner == side);
        for (index, method) in self.methods.iter().enumerate().filter(|it| it.1.class == class) {
            let header = format!("class method I m{index}()");
            if method.owner == side {
                let call = self.callee(index).map(|it| format!("+(This{up}{}<:I)", self.name(it)));
                writeln!(text, "{header} = {}I{}", method.constant, call.unwrap_or_default())
            } else if method.declared[side] || own().any(|it| self.callee(it) == Some(index)) {
                writeln!(text, "{header}")
            } else {
                Ok(())
            }
            .unwrap();
        }
        text
    }

    fn source(&self) -> String {
        let declare = |(side, name)| {
            let [top, a, c, b] = [0, 1, 2, 3].map(|class| self.members(side, class));
            let headers = ["method I f() ", "method This1.B g(This1.A.C that) "];
            let kept = headers.iter().zip(self.faces[side].0).filter(|it| it.1);
            let face: String = kept.map(|it| *it.0).collect();
            format!(
                "{name} = Trait:{{{top}Face={{interface {face}}} A={{{a}C={{{c}}}}} B={{{b}}}}}\n"
            )
        };
        TRAITS.into_iter().enumerate().map(declare).collect()
    }

    /// Requires that each pair of expressions gives the same library.
    fn check_equal(&self, laws: &[(&str, &str)]) -> Result<(), TestCaseError> {
        let mut source = self.source();
        for (index, (left, right)) in laws.iter().enumerate() {
            writeln!(source, "L{index} = Class.Relax:{left}\nR{index} = Class.Relax:{right}")
                .unwrap();
        }
        let (_, core) = crate::run(&source, &["--emit", "core"]);
        for (index, law) in laws.iter().enumerate() {
            let [left, right] = ["L", "R"].map(|side| members(&last(&core, side, index)));
            prop_assert_eq!(left, right, "{:?} in\n{}", law, source);
        }
        Ok(())
    }
}

/// The class `{side}{index}` in the output of `--emit core`.
fn last(core: &str, side: &str, index: usize) -> Lib {
    let (_, text) = core.rsplit_once(&format!("\n{side}{index} = ")).unwrap();
    parse_core("emitted", &text[..text.find("\n}").unwrap() + 2]).unwrap()
}

/// For each class, its kind, supertypes and methods in no order.
fn members(library: &Lib) -> BTreeMap<String, BTreeSet<String>> {
    let mut classes = BTreeMap::new();
    library.for_each_class(&mut |names, class| {
        let methods = class.methods.values().map(|method| {
            let body = method.body.as_deref().map_or(String::new(), print::expr);
            // The printer numbers the characters of literals across a whole library.
            let pieces = body.split("_c").map(|it| it.trim_start_matches(char::is_numeric));
            print::header(&method.header) + &pieces.collect::<String>()
        });
        let kind = class.interface.then(|| "interface".to_owned());
        let all = class.implements.iter().map(print::ty).chain(methods).chain(kind);
        classes.insert(names.to_string(), all.collect());
    });
    classes
}

proptest! {
    #![proptest_config(crate::cases(16))]

    #[test]
    fn sum_is_commutative_and_associative_and_has_a_unit(traits in traits()) {
        traits.check_equal(&[
            ("(Ta()+Tb())", "(Tb()+Ta())"),
            ("((Ta()+Tb())+Tc())", "(Ta()+(Tb()+Tc()))"),
            ("(Ta()+Trait({}))", "Ta()"),
            ("(Trait({})+Ta())", "Ta()"),
            ("(Ta()+Ta()[clear='This])", "Ta()"),
        ])?;
    }

    #[test]
    fn renames_compose_invert_and_distribute_over_sum(traits in traits()) {
        let (owner, name) = (TRAITS[traits.methods[0].owner], traits.name(0)[1..].to_owned());
        let other = name.replace("m0", "other");
        let there_and_back = format!("{owner}()['{name}=>'{other}]['{other}=>'{name}]");
        traits.check_equal(&[
            ("Ta()['A=>'X]['X=>'A]", "Ta()"),
            ("Ta()['A=>'X]['X=>'Y]", "Ta()['A=>'Y]"),
            ("Ta()['A=>'B; 'B=>'A]['A=>'B; 'B=>'A]", "Ta()"),
            ("Ta()['A=>'X; 'B=>'Y]", "Ta()['B=>'Y]['A=>'X]"),
            ("(Ta()+Tb())['A=>'B.X; 'Face=>'F]", "(Ta()['A=>'B.X; 'Face=>'F]+Tb()['A=>'B.X; 'Face=>'F])"),
            (&there_and_back, &format!("{owner}()")),
        ])?;
    }

    #[test]
    fn methods_give_the_same_after_moving_and_hiding(traits in traits()) {
        let hidden = &traits.name(0)[1..];
        let mut source = traits.source() + &format!(
            "Whole = Class.Relax:(Ta()+Tb()+Tc())
            Moved = Class.Relax:(Tc()+Ta()+Tb())['A=>'B.X.Y]
            Hidden = Class.Relax:(Tb()+Tc()+Ta())[hide='{hidden}]\nMain = (\n"
        );
        let mut expected = String::new();
        for index in 0..traits.methods.len() {
            let name = traits.name(index);
            let moved = format!("Moved{}", name.replace(".A", ".B.X.Y"));
            let kept = (index > 0).then(|| format!("Hidden{name}"));
            for call in [format!("Whole{name}"), moved].into_iter().chain(kept) {
                writeln!(source, "Debug({call})").unwrap();
                writeln!(expected, "{}", traits.value(index)).unwrap();
            }
        }
        prop_assert_eq!(crate::run(&(source + ")"), &[]).0, expected);
    }

    #[test]
    fn a_trait_clashes_with_itself_if_it_has_code(traits in traits()) {
        let main = "Main = (_ = Ta()+Ta() catch exception Trait.MethodClash _ (Debug(S\"clash\")) Debug(S\"sum\"))";
        let has_code = traits.methods.iter().any(|method| method.owner == 0);
        let (output, _) = crate::run(&(traits.source() + main), &[]);
        prop_assert_eq!(output.trim_end(), if has_code { "clash" } else { "sum" });
    }
}
