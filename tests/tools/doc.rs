use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::{project, read, run};

const SHAPES: &str = r#"reuse [AdamsTowel]
@{Anything with an area. See @Square.area() and `Square`.}
Shape = {interface @{In square units.} method I area()}
@{A <script>alert("x")</script> & more.

  A second paragraph.}
Square = Data:{[Shape]
  I side
  method area() = this.side()*this.side()
  method This +(This that) = this
  method I secret::7() = 0I
  }
SQUARE = {}
Main = Debug(S"ran")
"#;

#[test]
fn documents_a_project_without_running_it() {
    let folder = project(&[("This.L42", SHAPES)]);
    let (code, output, errors) = run(folder.path(), &["doc", "-o", "out"]);
    assert_eq!((code, output.as_str()), (0, ""), "{errors}");
    let index = read(&folder, "out/index.html");
    let (own, reused) = index.split_once("Reused classes").unwrap();
    assert!(own.contains(">Shape</a></dt><dd>Anything with an area.</dd>"), "{own}");
    assert!(reused.contains(">Debug</a>") && !own.contains(">Debug</a>"));
    // `SQUARE` has taken the name that is the same in lowercase.
    let page = own.split('"').find(|link| link.starts_with("classes/Square-")).unwrap();
    let square = read(&folder, &format!("out/{page}"));
    for part in [
        "<p>A &lt;script&gt;alert(&quot;x&quot;)&lt;/script&gt; &amp; more.</p>\n<p>A second",
        "<b>area</b>()</code></h3>\n<p>In square units.</p>",
        "<b>with</b>(<a href=\"../classes/I.html\">I</a> side)",
        "<b>+</b>(",
    ] {
        assert!(square.contains(part), "{part}\n{square}");
    }
    assert!(!square.contains("secret"));
    let shape = read(&folder, "out/classes/Shape.html");
    assert!(
        shape.contains(&format!("{page}#area\">Square.area()</a></code> and <code>Square</code>"))
    );
    assert!(shape.contains("Implemented by"));
    assert!(
        read(&folder, "out/items.js").contains("[\"Shape.area()\",\"classes/Shape.html#area\"")
    );
}

#[test]
fn templates_have_text_that_introspection_does_not_see() {
    let program = "reuse [AdamsTowel]
Names = Collection.set(S)
A = {
  // A remark.
  method I mine()
  }
Main = for method1 in Info(Names).methods() (X[method1.doc().docs().isEmpty()])";
    let folder = project(&[("This.L42", program)]);
    assert_eq!(run(folder.path(), &["run"]), (0, String::new(), String::new()));
    assert_eq!(run(folder.path(), &["doc", "-o", "out"]).0, 0);
    for class in ["Names", "S.List", "S.List.Iterator", "S.Map", "S.Opt"] {
        let page = read(&folder, &format!("out/classes/{class}.html"));
        assert!(page.contains("<article") && !page.contains("</h3>\n</article>"), "{page}");
    }
    assert!(!read(&folder, "out/classes/A.html").contains("remark"));
}

#[test]
fn every_link_in_the_standard_library_has_its_target() {
    let folder = project(&[]);
    assert_eq!(run(folder.path(), &["doc", "--library", "AdamsTowel", "-o", "."]).0, 0);
    let classes =
        folder.path().join("classes").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages: HashMap<PathBuf, String> = (classes.chain([folder.path().join("index.html")]))
        .map(|path| (path.canonicalize().unwrap(), std::fs::read_to_string(path).unwrap()))
        .collect();
    assert!(pages.len() > 100);
    for (path, html) in &pages {
        for link in html.split("<a href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = &pages[&path.with_file_name(Path::new(file)).canonicalize().unwrap()];
            assert!(anchor.is_empty() || target.contains(&format!("id=\"{anchor}\"")), "{link}");
        }
    }
}

#[test]
fn writes_nothing_for_a_project_with_errors() {
    let folder = project(&[("This.L42", "A = x")]);
    assert_eq!(run(folder.path(), &["doc", "-o", "out"]).0, 3);
    assert!(!folder.path().join("out").exists());
}
