//! POT: a test for each rule, named for it.

use l42_calculi::Calculus::Pot;
use l42_calculi::Mode;

use crate::{first_steps, outcomes, output};

first_steps! { Pot;
    red_app: "(lambda(x: Top) x (lambda(x: Top) x)) (lambda(y: Top) y)" => "[redApp] (lambda(y) y)(lambda(x) x)";
    red_sel: "{z => (l: Top = lambda(x: Top) z)}.l" => "[redSel] lambda(x) {z => (l = lambda(x) z)}";
    cong_sel: "{z => (l: Top = z)}.l.l" => "[congSel, redSel] {z => (l = z)}.l";
    cong_app1: "{z => (f: Top = lambda(x: Top) x)}.f {z => (l: Top = z)}.l"
        => "[congApp1, redSel] (lambda(x) x)({z => (l = z)}.l)";
    cong_app2: "(lambda(x: Top) x) {z => (l: Top = [Top])}.l" => "[congApp2, redSel] (lambda(x) x)[_]";
    let_is_an_application: "let x = [Top] in let x = x in x" => "[redApp] let x = [_] in x";
}

outcomes! { Pot;
    an_object_prints_its_sorted_labels: "{z => (b: Top = z); (a: Top = z)}" => "{a, b}";
    a_function_is_a_value: "lambda(x: Top) x.anything" => "<fun>";
    a_type_tag_is_a_value: "[Top]" => "<type>";
    a_touching_argument_binds_tightly: "let f = lambda(x: Top) {z => (l: Top = x)} in f([Top]).l" => "<type>";
    a_member_may_be_any_term: "{z => (a: Top = z.b.c) (b = {y => (c: Top = y)})}.a" => "{c}";
    a_missing_member_is_stuck: "{z => (a: Top = z)}.b"
        => "stopped at `{z => (a: Top = z)}.b`: the term is stuck: `{a}` has no member `b`";
    calling_an_object_is_stuck: "{z => } [Top]" => "stopped at `{z => } [Top]`: the term is stuck: `{}` is not a function";
    the_argument_runs_before_the_call_is_stuck: "[Top] [Bot].l"
        => "stopped at `[Bot].l`: the term is stuck: `<type>` has no member `l`";
    an_unbound_variable_is_never_captured: "(lambda(f: Top) lambda(y: Top) f y) (lambda(x: Top) y) [Top]"
        => "stopped at `y`: the term is stuck: `y` is not in scope";
    labels_are_distinct: "{z => (a: Top = z) (a: Bot = z)}" => "invalid at `(a: Bot = z)`: the label `a` appears twice";

    is_path_variable: "lambda(x: Top) lambda(y: x!) y" => "<fun>";
    is_path_value: "lambda(x: [Top]! /\\ (lambda(y: Top) y)!) x" => "<fun>";
    is_path_selection: "lambda(x: {z => (A: Top = [Top])}.A.B!) x" => "<fun>";
    is_path_no_application: "lambda(x: (f y).A!) x" => "invalid at `(f y).A`: only a path can be used as a type";

    the_sugar_of_the_prelude: "let Any = new { Any =>
          val branding: { b =>
            type R = Top
            type C <: b.R
            def brand[X <: b.R](x: b.R): b.C & X
          } = new { b =>
            type R = { z => Top }
            type C = b.R
            def brand[X <: b.R](x: b.R): b.C & X = x
          }
          def create(dummy: Top): Any.branding.C = Any.branding.brand[Top](new { z => done = z })
        } in Any.create(new {})" => "{done}";
}

#[test]
fn every_form_of_type_prints_as_it_is_written() {
    let source = r"[all(x: [Bot..Top]) {z => {a: x!} /\ (z.A! \/ (all(y: Top) Top))} \/ Bot]";
    assert_eq!(output(Pot, source, Mode::Emit), source);
}
