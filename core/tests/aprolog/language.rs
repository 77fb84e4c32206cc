//! What programs mean. The expected answers are αProlog's, but where docs/aprolog.md says otherwise.

use crate::program::assert_outcomes;

#[test]
fn names_abstractions_and_swappings() {
    assert_outcomes(
        "",
        &[
            (r"? a\a = b\b.", "yes"),
            (r"? a\b = b\b.", "no"),
            (r"? x\X = y\Y.", "X = (x~y)Y, x # Y"),
            (r"? x\X = y\X.", "x # X, y # X"),
            (r"? X = (a~b)(b~c)(a,b,c).", "X = (b,c,a)"),
            (
                r"? X = (a~b)Y, Y = lam(a\var(b)).",
                r"X = lam(b\var(a)), Y = lam(a\var(b))",
            ),
            (r"? X = (a\(a,b))@c.", "X = (c,b)"),
            (r"? X = (a\(a,b))@b.", "no"),
            (r"? X = app(X,k).", "no"),
            (r"? X = lam(a\(a~b)X).", "no"),
            (r"? X = Y.", "X = Y"),
        ],
    );
}

#[test]
fn a_clause_has_new_names_at_each_use() {
    assert_outcomes(
        "pred p(id). p(a).",
        &[
            ("? p(b).", "no"),
            ("? p(X), p(Y).", "X = a, Y = a1"),
            ("? p(X), a # X.", "X = a1"),
        ],
    );
}

#[test]
fn quantifiers() {
    assert_outcomes(
        "pred p(tm). forall X. new a. p(X) :- X = var(a).",
        &[
            ("? new a. X = var(a).", "no"),
            ("? new a. exists X. X = var(a).", "yes"),
            (
                r"? new a:id. exists B:tm. X = lam(a\B), B = var(a).",
                r"X = lam(a\var(a))",
            ),
            ("? (exists X. X = 1), X = k.", "X = k"),
            ("? new N. N # X, X = k.", "X = k"),
            ("? p(X).", "X = var(a)"),
        ],
    );
}

#[test]
fn freshness_between_variables_waits() {
    assert_outcomes(
        "loc : name_type. pred is_loc(loc). is_loc(_).",
        &[
            ("? X # Y.", "X # Y"),
            ("? X # Y, Y # X.", "X # Y"),
            ("? X # Y, Y = var(X).", "no"),
            ("? X # Y, X = a, Y = b.", "X = a, Y = b"),
            (r"? X # a\Y.", r"X # a\Y"),
            (r"? X # a\var(X), X # a.", "no"),
            ("? X # (a~b)X, X # a.", "a # X, X # (a~b)X"),
            ("? X # (a~b)X, X # a, X # b.", "no"),
            ("? not((X # (a~b)X, X # a, X # b)).", "yes"),
            (
                "? X # (a~b)X, Y # (a~b)Y, Z # (a~b)Z, X # Y, Y # Z, X # Z.",
                "no",
            ),
        ],
    );
}

#[test]
fn what_may_stand_before_a_freshness_sign() {
    assert_outcomes(
        "pred apart(A,A). apart(X,Y) :- X # Y.",
        &[
            ("? (a~b)a # var(b).", "no"),
            ("? (a~b)X # var(a).", "b # X"),
            ("? X = z, X # s(z).", "X = z"),
            ("? apart(1,1), apart(s(z),s(z)).", "yes"),
            (
                "? apart(k,lam(a\\var(a))).",
                "error: the left side of `#` is not a name",
            ),
        ],
    );
}

#[test]
fn a_type_declared_again_is_the_same_type() {
    assert_outcomes(
        "pred p(nat). p(z). nat : type. id : name_type. pred q(nat,id). q(N,_) :- p(N).",
        &[
            ("? q(z,X), Y = var(X).", "Y = var(X)"),
            ("z : nat. ? p(z).", "no"),
            (
                "namespace N ( nat : type. c : nat. ). ? p(N.c).",
                "error: expected `nat`, but `N.c` has type `N.nat`",
            ),
        ],
    );
}

#[test]
fn a_result_type_may_have_more_arguments() {
    assert_outcomes(
        "func first(nat) = nat -> nat. first M _ = M.
        func even(nat) = prop. even(z). even(s(s(N))) :- even(N).
        anything : A.",
        &[
            ("? X = first z (s z).", "X = z"),
            ("? even(s(s(z))), not(even(s(z))).", "yes"),
            ("? X = s(anything).", "X = s(anything)"),
        ],
    );
}

#[test]
fn a_line_at_the_margin_may_continue_a_statement() {
    assert_outcomes(
        "pred nat(nat). pred (<<) nat nat. infixl << 5.\nz\n<< _.\npred q\nnat\nnat.\nq z z.",
        &[("? z\n<< z, new\na : id. q X Y.", "X = z, Y = z")],
    );
}

#[test]
fn only_constraints_that_matter_are_shown() {
    assert_outcomes(
        "",
        &[
            ("? a # X, a # X, a # app(X,X).", "a # X"),
            ("? new a. a # X.", "yes"),
            ("? exists Y. X # Y.", "yes"),
            ("? X = s(Y), a # X.", "X = s(Y)"),
            ("? X = (a~b)Y, a # Y, b # Y.", "X = Y, a # Y, b # Y"),
        ],
    );
}

#[test]
fn control() {
    let program = "pred n(int). n(1). n(2). n(3). pred first(int). first(X) :- n(X), !.";
    assert_outcomes(
        program,
        &[
            ("? n(X).", "X = 1 ; X = 2 ; X = 3"),
            ("? first(X).", "X = 1"),
            ("? n(X), X > 1, !; X = 9.", "X = 2"),
            ("? n(X), not(X = 2).", "X = 1 ; X = 3"),
            ("? not(not(X = 1)).", "yes"),
            (
                "? n(X) -> n(Y) | Y = 0.",
                "X = 1, Y = 1 ; X = 1, Y = 2 ; X = 1, Y = 3",
            ),
            ("? n(4) -> X = 1 | X = 2; X = 3.", "X = 2 ; X = 3"),
            ("? n(X), (true -> ! | true).", "X = 1"),
            ("? true -> X = 0 | false -> X = 1 | X = 2.", "no"),
            ("? true -> X = 0 | (false -> X = 1 | X = 2).", "X = 0"),
            ("? true -> false -> X = 0 | X = 1 | X = 2.", "X = 1"),
            (
                "? n(X), (! -> true | true), not((!, fail)), X = 2.",
                "X = 2",
            ),
            (
                "? (X = 1; Y = 2), Z = (X,Y).",
                "X = 1, Z = (1,Y) ; Y = 2, Z = (X,2)",
            ),
            ("?- false.", "no"),
            ("#query true.", "yes"),
        ],
    );
}

#[test]
fn clause_forms() {
    let program = "pred p(int). pred q(int).
        p(1), q(2) :- true.
        p(3), q(4) :- false.
        X = 5 => p(X).
        r :: int * int -> o. r(6,7).
        pred rotate(int,int,int,[int]).
        rotate(A,B,C,[A,B,C]) :- A = 3, !.
        rotate(A,B,C,L) :- rotate(B,C,A,L).";
    assert_outcomes(
        program,
        &[
            ("? p(X).", "X = 1 ; X = 5"),
            ("? q(X).", "X = 2"),
            ("? r P.", "P = (6,7)"),
            ("? rotate(1,2,3,L).", "L = [3,1,2]"),
        ],
    );
}

#[test]
fn a_query_sees_only_what_is_above_it() {
    assert_outcomes(
        "pred p(int). p(1).",
        &[
            ("? p(X). p(2).", "X = 1"),
            ("pred p(tm). p(k). ? p(X).", "X = k"),
            ("? p(X). #quit. ? p(2).", "X = 1"),
        ],
    );
}

#[test]
fn functions_are_flattened_from_the_inside_and_the_left() {
    let program = "cnst c = int. c = 1. c = 2.
        plus :: nat -> nat -> nat. plus z N = N. plus (s M) N = s (plus M N).
        func only(int) = int. only(_) = 1 :- !. only(_) = 2.
        func small(int) = bool. small(N) = B :- B is N < 3.
        pred p(int,int). p(c,X) :- X = c.";
    assert_outcomes(
        program,
        &[
            (
                "? X = (c,c).",
                "X = (1,1) ; X = (1,2) ; X = (2,1) ; X = (2,2)",
            ),
            (
                "? p(A,B).",
                "A = 1, B = 1 ; A = 1, B = 2 ; A = 2, B = 1 ; A = 2, B = 2",
            ),
            ("? X = plus (s z) (plus z (s z)).", "X = s(s(z))"),
            ("? only(0) = 2.", "no"),
            ("? small(2), not(small(3)).", "yes"),
        ],
    );
}

#[test]
fn evaluation() {
    assert_outcomes(
        "",
        &[
            ("? X is 2 + 3 * 4.", "X = 14"),
            ("? X is 10 - 3 - 2.", "X = 9"),
            ("? N = 5, X is N-1*2.", "N = 5, X = 3"),
            ("? X is div (-7) 2, Y is 7 `div` 2.", "X = -3, Y = 3"),
            ("? X is max 1 2, Y is min (-3) (1 + 1).", "X = 2, Y = -3"),
            ("? X = 1 + 2, Y is X.", "X = 1 + 2, Y = 3"),
            ("? X is (1 <= 1 && neg (2 > 3)).", "X = true"),
            (
                r"? X is (lam(x\var(y))){var(x)/var(y)}.",
                r"X = lam(x1\var(x))",
            ),
            (r"? X is (lam(y\var(y))){k/var(y)}.", r"X = lam(y1\var(y1))"),
            ("? X is app(var(a),k){k/var(a)}.", "X = app(k,k)"),
            (
                "? X is mk_abs a (var a), Y is split_abs X.",
                r"X = a\var(a), Y = (a,var(a))",
            ),
            (
                r#"? X is Name.from_string "a", X = a, S is Name.to_string X."#,
                r#"X = a, S = "a$0""#,
            ),
        ],
    );
}

#[test]
fn operators_and_printing() {
    let program = "++ : tm -> tm -> tm. infixl ++ 5. ** : tm -> tm -> tm. infixr ** 6.
        ==> : tm -> tm -> tm. infixr ==> 3. both : tm -> tm -> tm.";
    assert_outcomes(
        program,
        &[
            (
                "? k ++ A ++ B ** C ** D = (++) X Y.",
                "X = k ++ A, Y = B ** C ** D",
            ),
            (
                "? X = (k ++ k) ** (k ++ (k ++ k)).",
                "X = (k ++ k) ** (k ++ (k ++ k))",
            ),
            (
                r"? X = [(k ==> k)], Y = a\(k ++ k).",
                r"X = [(k ==> k)], Y = a\(k ++ k)",
            ),
            (
                "$ : tm -> tm -> tm. infixl $ 6. ? A ** B $ C ** D = ($) X Y.",
                "X = A ** B, Y = C ** D",
            ),
            ("? X = both k (var a).", "X = both(k)(var(a))"),
            (
                "? X = 1::2::Y, Z = (1,(2,3)), U = ().",
                "X = [1,2|Y], Z = (1,2,3), U = ()",
            ),
            (
                r#"? X = ['a','\n','"'], Y = '\''."#,
                r#"X = "a\n\"", Y = '\''"#,
            ),
        ],
    );
}

#[test]
fn a_capitalised_word_can_be_declared() {
    assert_outcomes(
        "T : type. A : T. Succ : T -> T. pred Even T. Even A. Even (Succ (Succ T)) :- Even T.",
        &[
            ("? Even (Succ A).", "no"),
            ("? exists X:T. Y = Succ X.", "Y = Succ(B)"),
            ("? T = Succ (Succ A), Even T.", "T = Succ(Succ(A))"),
        ],
    );
}

#[test]
fn grammar_rules() {
    let program = r#"pred depth int string string.
        depth N --> '(', depth M, ")", {N is M + 1}; [], {N = 0}."#;
    assert_outcomes(
        program,
        &[
            (r#"? depth N "(())" []."#, "N = 2"),
            (r#"? depth N "(()" []."#, "no"),
        ],
    );
}

#[test]
fn namespaces() {
    let program = "namespace A ( t : type. c : t. pred p(t). p(c).
        namespace B ( pred q(t). q(X) :- p(X). ). ).";
    assert_outcomes(
        program,
        &[
            ("? A.B.q(X).", "X = A.c"),
            ("#open A. ? B.q(c).", "yes"),
            ("? p(X).", "error: `p` is not declared; did you mean `A.p`?"),
            ("? X is Prelude.+ 1 2.", "X = 3"),
        ],
    );
}

#[test]
fn built_in_libraries() {
    assert_outcomes(
        r#"#use "list.apl". #use "option.apl". #open List."#,
        &[
            (
                "? append(X,Y,[1,2]).",
                "X = [], Y = [1,2] ; X = [1], Y = [2] ; X = [1,2], Y = []",
            ),
            ("? mem(X,[1,2]).", "X = 1 ; X = 2"),
            ("? remove(1,[1,2,1],L).", "L = [2]"),
            ("? reverse([1,2,3],L).", "L = [3,2,1]"),
            ("? concat([[1],[],[2,3]],L).", "L = [1,2,3]"),
            ("? Option.get_opt (Option.some 1) X.", "X = 1"),
        ],
    );
}

#[test]
fn many_clauses_keep_their_order() {
    let facts: String = (0..200).map(|i| format!("p({},{i}). ", i % 70)).collect();
    assert_outcomes(
        &format!("pred p(int,int). {facts}"),
        &[
            ("? p(3,X).", "X = 3 ; X = 73 ; X = 143"),
            ("? p(X,199).", "X = 59"),
            (
                "? p(X,Y), Y > 62, Y < 66.",
                "X = 63, Y = 63 ; X = 64, Y = 64 ; X = 65, Y = 65",
            ),
            ("? p(70,X).", "no"),
            ("? p(3,X). p(3,0).", "X = 3 ; X = 73 ; X = 143"),
        ],
    );
}
