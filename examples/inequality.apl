%! after substitution.apl
% α-inequality, without negation: two terms differ if they differ somewhere.
pred differs(tm,tm).
differs(var(X),var(Y)) :- X # Y.
differs(app(F,A),app(G,B)) :- differs(F,G); differs(A,B).
differs(lam(x\B),lam(x\C)) :- differs(B,C).
differs(var(_),app(_,_)).
differs(var(_),lam(_)).
differs(app(_,_),var(_)).
differs(app(_,_),lam(_)).
differs(lam(_),var(_)).
differs(lam(_),app(_,_)).

? differs(lam(x\var(x)),lam(y\var(y))). % ==> no
? differs(lam(x\lam(y\var(x))),lam(x\lam(y\var(y)))). % ==> yes

% Between variables, the constraint waits.
? differs(var(X),var(Y)). % ==> X # Y
? differs(var(X),var(Y)), X = Y. % ==> no

#validate "what differs is not equal" 5 : differs(M,N), M = N => false.
#validate "it is symmetric" 4 : differs(M,N) => differs(N,M).
