//! Files of curves in the shapes in which they are published.

use hassewitt::read_curves;

/// Each entry as `label=curve`, or `label=?` if it fails.
fn read(text: &str, column: Option<&str>) -> String {
    let list = match read_curves(text.as_bytes(), column) {
        Ok(list) => list,
        Err(error) => return error.to_string(),
    };
    let shown = |entry: &hassewitt::ListedCurve| {
        format!(
            "{}={}",
            entry.label,
            entry.curve.as_ref().map_or("?".into(), |curve| curve.to_string())
        )
    };
    list.iter().map(shown).collect::<Vec<_>>().join(" ")
}

fn check(cases: &[(&str, &str)]) {
    let wrong: Vec<_> = cases
        .iter()
        .map(|(text, want)| (text, read(text, None), want))
        .filter(|(_, got, want)| got != *want)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn downloads_from_the_lmfdb() {
    let want = "249.a.249.1=[x^2+x,x^3+1] 3125.a.3125.1=[x^5,1]";
    let rows = |open: &str, close: &str| {
        format!(
            "{open}\"249.a.249.1\", [2, 2, 2, 2], [[0, 1, 1], [1, 0, 0, 1]]{close},\n{open}\"3125.a.3125.1\", [], [[0, 0, 0, 0, 0, 1], [1]]{close}"
        )
    };
    let names = "[\"label\", \"torsion_subgroup\", \"eqn\"]";
    let link =
        |name| format!("\"=HYPERLINK(\"\"https://example.org/g2c.{name}\"\", \"\"{name}\"\")\"");
    check(&[
        (
            &format!(
                "# Query\ncolumns = {names}\ndata = [\n{}\n]\n\ndef create_record(row):\n    out = {{col: val}}\n",
                rows("[", "]")
            ),
            want,
        ),
        (
            &format!(
                "// Query\ncolumns := {names};\ndata := [\n{}\n];\nfunction make_data()\nend function;\n",
                rows("[*", "*]")
            ),
            want,
        ),
        (
            &format!(
                "\\\\ Query\ncolumns = {names};\ndata = {{[\n{}\n]}};\nmake_data() =\n{{\n}}\n",
                rows("[", "]")
            ),
            want,
        ),
        (
            "#    [Label, Torsion, Equation]\n\"249.a.249.1\"\t[2, 3, 5, 7, 11]\t[[0, 1, 1], [1, 0, 0, 1]]\n\"3125.a.3125.1\"\t[]\t[[0, 0, 0, 0, 0, 1], [1]]\n",
            want,
        ),
        (
            &format!(
                "{},{}\r\n249.a.249.1,\"[[0, 1, 1], [1, 0, 0, 1]]\"\r\n3125.a.3125.1,\"[[0, 0, 0, 0, 0, 1], [1]]\"\r\n",
                link("label"),
                link("eqn")
            ),
            want,
        ),
        ("data = [\\\n[0,0,1,-1,0],\\\n[0,-1,1,0,0]]\n", "2=[x^3-x,1] 3=[x^3-x^2,1]"),
        (
            "columns = [\"label\", \"ainvs\"]\ndata = [\n[\"a\", [0,0,1,-1,0]],\n[\"b\", [0,-1,1",
            "a=[x^3-x,1] b=?",
        ),
    ]);
}

#[test]
fn databases_and_spreadsheets() {
    check(&[
        (
            "249:249:[x^2+x,x^3+1]\n277:277:[-x^2-x,x^3+x^2+x+1]\n",
            "1=[x^2+x,x^3+1] 2=[-x^2-x,x^3+x^2+x+1]",
        ),
        (
            "249:249:12:[x^2+x,x^3+1]:1:[108,57,2259,-31872]:1:[[3,[1,2]],[83,[1,-1]]]:USp(4):[2,1]:[14]\n",
            "1=[x^2+x,x^3+1]",
        ),
        (
            "37 a 1 [0,0,1,-1,0] 1 [] [0:0:1]\n11    a   2 [0,-1,1,-10,-20] 0 5\n",
            "37a1=[x^3-x,1] 11a2=[x^3-x^2-10*x-20,1]",
        ),
        (
            "My curves;\n\nName;Curve\nfirst;x^5-x+1\n;\n#2;x^5 +\nthird;\"[x^2+x,x^3+1]\"\n",
            "first=[x^5-x+1] third=[x^2+x,x^3+1]",
        ),
        (
            "Survey\nWho,Which one,Rank\n\"Ann, #1\",x^5 - x + 1,1\nBo,x^5 +,0\nCy,[x^2+x,x^3+1],0\n",
            "Ann, #1=[x^5-x+1] Bo=? Cy=[x^2+x,x^3+1]",
        ),
        ("Curves of 2024\nequation\nx^5 - x + 1\n", "3=[x^5-x+1]"),
        ("label,f,h\na,x^2+x,x^3+1\nb,x^5+1,\n", "a=[x^2+x,x^3+1] b=[x^5+1]"),
        ("id\ta1\ta2\ta3\ta4\ta6\n7\t0\t0\t1\t-1\t0\n", "7=[x^3-x,1]"),
        ("x^2+x, x^3+1\nx^5, 1\n", "1=[x^2+x,x^3+1] 2=[x^5,1]"),
        ("a x^5 + x^3 + 1\nb x^7+x^5 +1\n", "1=? 2=?"),
    ]);
}

#[test]
fn an_unclear_column_is_asked_for() {
    let two = "name;first;second\na;x^5+1;x^5+2\n";
    assert!(
        read(two, None).contains("2 (first) and 3 (second)")
            && read(two, None).contains("--column")
    );
    assert_eq!([read(two, Some("Second")), read(two, Some("2"))], ["a=[x^5+2]", "a=[x^5+1]"]);
    assert!(read(two, Some("third")).contains("third"));
    assert!(read("x^2+x;x^3+1;7\n", None).contains("--column"));
    assert!(read("x^5+x, 256\n", None).contains("--column 1"));
    assert_eq!(read("x^5+x, 256\n", Some("1")), "1=[x^5+x]");
}

#[test]
fn wrapped_lines_are_joined_or_refused() {
    let whole = "1=[x^7+x^5+x^3+x+1,1]";
    check(&[
        ("y^2 + y = x^7 + x^5\n    + x^3 + x + 1\n", whole),
        ("y^2 + y = x^7 + x^5 +\n    x^3 + x + 1\n", whole),
        ("y^2 + y =\n    x^7 + x^5 + x^3 +\n    x + 1\n", whole),
        ("y^2 + y\n= x^7 + x^5 + x^3 + x\n+ 1\n", whole),
        ("[x^7 + x^5 + x^3 + x + 1,\n 1]\n", whole),
        (
            "Hyperelliptic Curve defined by y^2 + y = x^7 + x^5 + x^3 + x + 1\nover Rational\nField\n",
            whole,
        ),
        ("x^5 + 12\\\n34*x + 1\n", "1=[x^5+1234*x+1]"),
        ("x^5 + x^3 + x\n    - 7\n", "1=[x^5+x^3+x-7]"),
        ("y^2 + y = x^7 + x^5\n    - x^3 + x + 1\n", "1=? 2=?"),
        ("x^7 + x^5 +\nx^3 + x + 1\n", "1=? 2=?"),
        ("1 + x + x^3\n- x^5\n", "1=? 2=?"),
        ("y^2 + y = x^7 + x^5\n\n- x^3 + x + 1\n", "1=[x^7+x^5,1] 3=[-x^3+x+1]"),
        ("x^5 - x\n-x^3 + 1\n  -x^5 + 3\n", "1=[x^5-x] 2=[-x^3+1] 3=[-x^5+3]"),
        ("x^5 +\nx^5 + 1\n[1,0\n[x^3+1]\n", "1=? 2=[x^5+1] 3=? 4=[x^3+1]"),
    ]);
}

#[test]
fn lines_of_code() {
    check(&[
        (
            "R<x> := PolynomialRing(Rationals());\nf := x^2 + x;\nh := x^3 + 1;\nC := HyperellipticCurve(f, h);\nD := HyperellipticCurve(x^5 + 1);\n",
            "2=[x^2+x,x^3+1] 5=[x^5+1]",
        ),
        ("R.<x> = GF(7)[]\nHyperellipticCurve(x^5 + 8)\n", "2=[x^5+1] over GF(7)"),
        ("f := x^5 + 1;\nf := x^5 + 2;\n", "1=[x^5+1] 2=[x^5+2]"),
    ]);
}

/// What the reader says of a file, besides its curves.
fn note(text: &str) -> String {
    hassewitt::ListReader::new().read(text.as_bytes()).unwrap().note.unwrap_or_default()
}

#[test]
fn a_curve_that_does_not_parse_is_never_replaced() {
    check(&[
        ("label,field,curve\nc1,x^3-2,x^5+a*x+1\nc2,x^3-3,x^5+1\n", "c1=? c2=[x^5+1]"),
        ("polynomial;eqn\nx^3-2;x5 + a\n", "x^3-2=?"),
        ("eqn,other\n?,x^3-2\n", "2=?"),
        ("curve,field\nC1,x^3-2\n", "no column looks like curves; name one with --column"),
        ("c1:[[[1,0,0],[0,1,0],[0,0,0],[1,0,0]],[]]:[-1,-3,0,1]\n", "c1=?"),
        ("x^5+a*x+1:[-1,-3,0,1]\n", "1=?"),
        ("x^5+x, 1\nx^5+a, x\n", "1=[x^5+x,1] 2=?"),
        ("x^5+1\nx^5+2\nx^5+a*x: x^3-2\n", "1=[x^5+1] 2=[x^5+2] x^5+a*x=?"),
        ("a x^5+1 mod 7\n", "1=?"),
        ("11 x^5+1\n", "1=?"),
    ]);
    for unclear in [
        "c1,x^3-2,x^5+a*x+1\n",
        "x^5+a*x+1:x^3-2\n",
        "c1|x^5+sqrt(2)*x|[[1,0,0,1],[1]]\n",
        "c1;[[1,0,0],[0,1,0],[0,0,0],[1,0,0],[0,0,1]];x^3-2\n",
        "c1;[[1,0,0],[0,1,0],[0,0,0],[1,0,0],[0,0,1]];[-2,0,0,1]\n",
        "k1:[[3,5,7,2]]:[[[1,-1,0,0,0,1],[]]]\n",
        "a;x^5+1;1\nb;x^5+2;1\nc;x^5+3;x\n",
        "a;t^2+t;t^3+1\n",
        "equation,h\nx^5+1,x\n",
        "1,x^5+1\n2,x^5+2\n",
        "<x^5 + 2*x, x^3 + 1, 7>,\n<x^5 - x^2, x^3 + x + 1, 9>\n",
        "curves := [<x^5+1, 3125>, <x^5+2, 50000>];\n",
    ] {
        assert!(read(unclear, None).contains("--column"), "{unclear}: {}", read(unclear, None));
    }
    assert_eq!(
        read("<x^5 + 2*x, x^3 + 1, 7>,\n<x^5, 1, 9>\n", Some("1,2")),
        "1=[x^5+2*x,x^3+1] 2=[x^5,1]"
    );
}

#[test]
fn other_cells_may_hold_anything() {
    check(&[
        (
            "label,equation,note\r\na,x^5+1,\"one\nx^5+2\"\r\nb,x^7+3,plain\r\n",
            "a=[x^5+1] b=[x^7+3]",
        ),
        (
            "label,note,equation\na,\"one\n# two, \"\"three\",x^5+1\nb,curve #1 :(,x^7+3\n",
            "a=[x^5+1] b=[x^7+3]",
        ),
        ("a,\"one\n\ntwo\",x^5+1\nb,see #2 (or,x^7+3\n", "a=[x^5+1] b=[x^7+3]"),
        ("label,n1,n2,eqn,field\na,(x,y),x^5+1,x^3-2\n", "a=[x^5+1]"),
        ("label,eqn,note\na,x^5+1,\"open\nb,x^5+2,\"shut\"\n", "a=[x^5+1] b=[x^5+2]"),
        ("label,f(x),note,h\na,x^5,see #2,1\n", "a=[x^5,1]"),
        ("a,x^5+1,https://example.org/a;b\n", "a=[x^5+1]"),
        ("a;x^5+1 # one; two\nb;x^5+2\n", "a=[x^5+1] b=[x^5+2]"),
        ("a;x^5+1;[2,3,5,7,11,13];twist of x^5+2;Z^2;t^2-5\n", "a=[x^5+1]"),
        ("curve,coefficients\n11a1,\"[0,-1,1,-10,-20]\"\n", "11a1=[x^3-x^2-10*x-20,1]"),
        ("2\tx^5+1\n3\tx^5+2\n", "1=[x^5+1] 2=[x^5+2]"),
    ]);
    let list = read_curves(b"label,eqn,note\ncaf\xe9,x^5+1,\xe9tudi\xe9e\n", None).unwrap();
    assert!(list[0].label == "caf\\xe9" && list[0].curve.is_ok());
}

#[test]
fn lists_in_scripts() {
    check(&[
        ("curves = [\n    x^5 + x + 3,\n    x^7 - x + 1,\n]\n", "2=[x^5+x+3] 3=[x^7-x+1]"),
        (
            "R.<x> = GF(7)[]\nL = [x^5+8, x^5+2, x^5+3]\nfor f in L:\n    print(HyperellipticCurve(f).genus())\n",
            "2=[x^5+1] over GF(7) 2=[x^5+2] over GF(7) 2=[x^5+3] over GF(7)",
        ),
        (
            "data := [*\n[* 6, 11,\n  { 2 },\n  3*x^6 - 7*x^4\n  + x^2 - 5\n*],\n[* 1, 7, { 2, 5 }, x^5 + 1 *]\n*];\n",
            "2=[3*x^6-7*x^4+x^2-5] 7=[x^5+1]",
        ),
        (
            "L := [ rec<RF | label := \"a\", f := x^2+x, h := x^3+1>, // one\n rec<RF | h := 1, f := x^5, label := \"b\"> ];\n",
            "a=[x^2+x,x^3+1] b=[x^5,1]",
        ),
        ("L := [ <x^2+x, x^3+1>, <x^5, 1> ];\n", "1=[x^2+x,x^3+1] 1=[x^5,1]"),
        ("L = [('a', x^5+1, 7), ('b', x^5+a, 9)]\n", "a=[x^5+1] b=?"),
        ("curves = {'a': x^5+1, 'b': [x^5, 1]}\n", "a=[x^5+1] b=[x^5,1]"),
        ("{\"label\": \"a\", \"eqn\": [[0,1,1],[1,0,0,1]]}\n", "a=[x^2+x,x^3+1]"),
        (
            "f = x^5+x+3\ncurves = [f, f(-x), f^2+x]\n",
            "2=[x^5+x+3] 2=[-x^5-x+3] 2=[x^10+2*x^6+6*x^5+x^2+7*x+9]",
        ),
        ("C = [x^2+x, x^3+1]\nC2 = [x^5+x, x^3+1]\n", "1=[x^2+x,x^3+1] 2=[x^5+x,x^3+1]"),
        ("x^7 + 2,\n3*x^8 - 5*x^2 + 7*x\n    + 11,\n", "1=[x^7+2] 2=[3*x^8-5*x^2+7*x+11]"),
        ("/* x^5+1\nx^5+2 */\nx^5+3\n", "3=[x^5+3]"),
    ]);
    assert!(read("L = [x^5+x+3, x^7-x+1]\n", None).contains("two curves, or f and h"));
}

#[test]
fn names_hold_for_the_rest_of_a_script() {
    check(&[
        ("levels := [11, 14, 15, 17, 19, 20];\nf := x^5 - x + 1;\n", "2=[x^5-x+1]"),
        (
            "p = 7\nK = GF(p)\nx = polygen(K)\nx^5+8\nx^5+9\n",
            "4=[x^5+1] over GF(7) 5=[x^5+2] over GF(7)",
        ),
        ("h := x^3 + 1;\nf := x^2 + x;\n", "1=[x^2+x,x^3+1]"),
        (
            "f = x^5+1\n\nC = HyperellipticCurve(f)\nprint(C.genus())\nD = HyperellipticCurve(f(2*x))\n",
            "1=[x^5+1] 5=[32*x^5+1]",
        ),
        ("f := x^5+1;\nf +:= x;\nC := HyperellipticCurve(f);\n", "1=? 3=?"),
        ("R<x> := PolynomialRing(pAdicField(5));\nx^5+1\n", "2=?"),
    ]);
}

#[test]
fn the_reader_says_what_it_chose_and_skipped() {
    assert_eq!(note("a;x^5+1;7\n"), "read the curves from column 2");
    assert_eq!(note("Title\nlabel,eqn\na,x^5+1\n"), "skipped text on line 1");
    assert_eq!(note("levels := [11, 14, 15, 17];\nf := x^5 - x + 1;\n"), "skipped text on line 1");
    assert_eq!([note("label,eqn\na,x^5+1\n"), note("# one\na: x^5+1\n")], ["", ""]);
}
