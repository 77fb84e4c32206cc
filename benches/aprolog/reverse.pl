% reverse.apl, clause for clause, in standard Prolog.
join([], L, L).
join([X|L], M, [X|N]) :- join(L, M, N).

reversed([], []).
reversed([X|L], R) :- reversed(L, M), join(M, [X], R).

upto(N, N, [N]) :- !.
upto(I, N, [I|L]) :- J is I + 1, upto(J, N, L).

among(X, [X|_]).
among(X, [_|L]) :- among(X, L).

rounds(N) :- upto(1, 30, L), upto(1, N, Is), among(_, Is), upto(1, 20, Js), among(_, Js), reversed(L, R), R = [].
rounds(_).
