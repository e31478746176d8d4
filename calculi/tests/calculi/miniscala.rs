//! Miniscala: a test for each rule of the translation, named for it.

use l42_calculi::Calculus::Miniscala;
use l42_calculi::Mode;

use crate::{agreed, outcomes, output};

/// Declares tests of the form `name: "source" => "a part of its translation";`.
macro_rules! translations {
    ($($name:ident: $source:expr => $part:expr;)*) => {$(
        #[test]
        fn $name() {
            let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            let translation = words(&output(Miniscala, $source, Mode::Emit));
            assert!(translation.contains(&words($part)), "{translation}");
            agreed(Miniscala, $source);
        }
    )*};
}

translations! {
    tr_var: "unbound" => "} in unbound";
    tr_new: "new AnyRef" => "in AnyRef.create({z => })";
    tr_sel: "x.l.m" => "in x.l.m";
    tr_app: "f x y" => "in f(x)(y)";
    tr_seq_val: "val a: AnyRef = new AnyRef; a" => "in let a = AnyRef.create({z => }) in a";
    tr_seq_def: "def f(a: AnyRef): AnyRef = a; f" => "in let f = lambda(a: AnyRef.branding.C!) a in f";
    tr_seq_cls: "class A extends AnyRef { z => }; A" => "in let A = {A => (branding:";
    tr_def_val: "class A extends AnyRef { z => val a: A = z }; new A" => "{z => (a: A.branding.C! = z) }";
    tr_def_def: "class A extends AnyRef { z => def m(a: AnyRef): A = z }; new A"
        => "(m: all(a: AnyRef.branding.C!) A.branding.C! = lambda(a: AnyRef.branding.C!) z)";
    tr_def_cls: "class A extends AnyRef { z => }; class B extends A { z => }; new B" => r"
        let B = {B =>
          (branding: {b =>
              {R: [A.branding.A! /\ {z => Top}..A.branding.A! /\ {z => Top}]}
              /\ {A: [A.branding.C! /\ {z => Top}..A.branding.C! /\ {z => Top}]}
              /\ {C: [Bot..b.A!]}
              /\ {brand: all(x: [Bot..b.R!]) all(y: x!) b.C! /\ x!}} = {b =>
            (R: [A.branding.A! /\ {z => Top}..A.branding.A! /\ {z => Top}] = [A.branding.A! /\ {z => Top}])
            (A: [A.branding.C! /\ {z => Top}..A.branding.C! /\ {z => Top}] = [A.branding.C! /\ {z => Top}])
            (C: [b.A!..b.A!] = [b.A!])
            (brand: all(x: [Bot..b.R!]) all(y: x!) b.C! /\ x!
              = lambda(x: [Bot..b.R!]) lambda(y: x!) A.branding.brand[x!](y))
          })
          (create: all(dummy: Top) B.branding.C!
            = lambda(dummy: Top) B.branding.brand[B.branding.R!]({z => }))
        }";
    tr_typ_of_concrete_def: "class A extends AnyRef { z => val a: A = z }; A" => "{z => {a: A.branding.C!}}";
    tr_typ_of_abstract_def: "class A extends AnyRef { z => def m(a: A): AnyRef = _abstract_ }; A"
        => "{z => {m: all(a: A.branding.C!) AnyRef.branding.C!}}";
    user_types: "class A extends AnyRef { z => class B extends AnyRef { y => } val b: z.B = z }; A"
        => "(b: z.B.branding.C! = z)";
    drop_impls: "class A extends AnyRef { z => val a: A = z; val b: A = z }; A"
        => r"{z => {a: A.branding.C!} /\ {b: A.branding.C!}}";
    the_shorthand_declares_a_nested_class: "class A extends AnyRef { z => class B extends AnyRef { y => } }; A"
        => "{z => {B: {B => {branding: {b => {R:";
    the_prelude: "AnyRef" => r"let AnyRef = {AnyRef =>
        (branding: {b => {R: [Top..Top]} /\ {A: [Top..Top]} /\ {C: [Bot..b.A!]}";
}

outcomes! { Miniscala;
    an_object_prints_its_sorted_labels: "class A extends AnyRef { z => def id(x: A): A = x }; new A" => "{id}";
    a_class_is_an_object: "class A extends AnyRef { z => }; A" => "{branding, create}";
    an_abstract_class_has_no_create: "class A extends AnyRef { z => def m(x: A): A = _abstract_ }; A" => "{branding}";

    cl_lookup1: "class A extends AnyRef { z => val a: A = z }; class A extends A { z => val b: A = z }; new A" => "{a, b}";
    cl_lookup1_unknown: "new A" => "invalid at `A`: `A` is not in scope";
    cl_lookup1_of_a_value: "val a: AnyRef = new AnyRef; new a" => "invalid at `a`: `a` is not a class";
    cl_lookup2: "class A extends AnyRef { z => class B extends AnyRef { y => val outer: A = z } };
        val a: A = new A; (new a.B).outer" => "{B}";
    cl_lookup2_through_self: "class A extends AnyRef { z =>
          val made: z.C = new z.C
          class C extends z.B { y => val c: A = z }
          class B extends AnyRef { y => val b: A = z } };
        (new A).made" => "{b, c}";
    cl_lookup2_through_a_parameter: "class A extends AnyRef { z => class B extends AnyRef { y => val outer: A = z } };
        class A2 extends A { z => val two: A = z };
        def make(a: A2): AnyRef = { class C extends a.B { z => }; new C };
        (make (new A2)).outer" => "{B, two}";
    cl_lookup2_unknown: "val a: AnyRef = new AnyRef; new a.B" => "invalid at `a.B`: the class of `a` has no member `B`";
    cl_lookup2_needs_an_instance: "class A extends AnyRef { z => class B extends AnyRef { y => } }; new A.B"
        => "invalid at `A.B`: `A` is not an instance, so it holds no class";
    expand_any_ref: "new AnyRef" => "{}";
    expand_cls: "class A extends AnyRef { z => val a: A = z.b; val b: AnyRef = new AnyRef };
        class B extends A { self => val b: B = self; val c: B = self }; (new B).a" => "{a, b, c}";

    an_inherited_member_keeps_its_scope: "val x: AnyRef = new AnyRef;
        class A extends AnyRef { z => val get: AnyRef = x };
        val x: A = new A; class B extends A { x => }; (new B).get" => "{}";
    generated_names_capture_nothing: "class b extends AnyRef { z => val v: b = z }; val dummy: b = new b;
        class Top extends b { in => val all: b = dummy }; class x extends Top { y => }; (new x).all" => "{v}";
    an_unbound_name_stays_unbound: "class A extends AnyRef { z => val a: A = dummy }; (new A).a"
        => "stopped at `dummy`: the term is stuck: `dummy` is not in scope";
    a_missing_member_is_stuck: "val a: AnyRef = new AnyRef; a.m"
        => "stopped at `a.m`: the term is stuck: `{}` has no member `m`";
    new_needs_every_member: "class A extends AnyRef { z => def m(x: A): A = _abstract_ };
        class B extends A { z => }; new B" => "invalid at `new B`: `B` cannot be instantiated, since `m` is abstract";
    a_subclass_defines_an_abstract_member: "class A extends AnyRef { z => def m(x: A): A = _abstract_ };
        class B extends A { z => def m(x: A): A = x }; (new B).m(new AnyRef)" => "{}";
    abstract_is_only_for_members: "def f(x: AnyRef): AnyRef = _abstract_; f"
        => "invalid at `_abstract_`: `_abstract_` can only be the whole body of a member of a class";
    members_are_distinct: "class A extends AnyRef { z => val a: A = z; val a: A = z }; A"
        => "invalid at `a`: the label `a` appears twice";
    inheritance_has_no_cycle: "class A extends AnyRef { z => class B extends z.B { y => } }; A"
        => "invalid at `z.B`: the chain of classes that `B` extends does not end";
    a_class_cannot_inherit_itself_as_a_member: "class A extends AnyRef { z => class B extends A { y => } }; A"
        => "invalid at `B`: `B` holds a class that inherits `B` itself";
}
