% A typed λ-calculus with booleans and pairs, and the properties that make it sound.
% docs/check.md plants a bug in it and finds it.
id : name_type.
ty : type.
tm : type.

bool : ty.
fn : (ty,ty) -> ty.
prod : (ty,ty) -> ty.

var : id -> tm.
lam : (ty,id\tm) -> tm.
app : (tm,tm) -> tm.
yes : tm.
no : tm.
if : (tm,tm,tm) -> tm.
pair : (tm,tm) -> tm.
fst : tm -> tm.
snd : tm -> tm.

type context = [(id,ty)].

pred lookup(context,id,ty).
lookup([(X,T)|_],X,T).
lookup([(Y,_)|G],X,T) :- X # Y, lookup(G,X,T).

pred typed(context,tm,ty).
typed(G,var(X),T) :- lookup(G,X,T).
typed(G,lam(S,B),fn(S,T)) :- new x. typed([(x,S)|G],B@x,T).
typed(G,app(F,A),T) :- typed(G,F,fn(S,T)), typed(G,A,S).
typed(_,yes,bool).
typed(_,no,bool).
typed(G,if(C,M,N),T) :- typed(G,C,bool), typed(G,M,T), typed(G,N,T).
typed(G,pair(M,N),prod(S,T)) :- typed(G,M,S), typed(G,N,T).
typed(G,fst(P),S) :- typed(G,P,prod(S,_)).
typed(G,snd(P),T) :- typed(G,P,prod(_,T)).

% put(V,X,M) is M with V in place of X.
func put(tm,id,tm) = tm.
put(V,X,var(X)) = V.
put(_,X,var(Y)) = var(Y) :- X # Y.
put(V,X,lam(S,y\B)) = lam(S,y\put(V,X,B)) :- y # (V,X).
put(V,X,app(F,A)) = app(put(V,X,F),put(V,X,A)).
put(_,_,yes) = yes.
put(_,_,no) = no.
put(V,X,if(C,M,N)) = if(put(V,X,C),put(V,X,M),put(V,X,N)).
put(V,X,pair(M,N)) = pair(put(V,X,M),put(V,X,N)).
put(V,X,fst(P)) = fst(put(V,X,P)).
put(V,X,snd(P)) = snd(put(V,X,P)).

pred value(tm).
value(lam(_,_)).
value(yes).
value(no).
value(pair(V,W)) :- value(V), value(W).

pred step(tm,tm).
step(app(lam(_,B),V),M) :- value(V), new x. M = put(V,x,B@x).
step(app(F,A),app(F',A)) :- step(F,F').
step(app(V,A),app(V,A')) :- value(V), step(A,A').
step(if(yes,M,_),M).
step(if(no,_,N),N).
step(if(C,M,N),if(C',M,N)) :- step(C,C').
step(pair(M,N),pair(M',N)) :- step(M,M').
step(pair(V,N),pair(V,N')) :- value(V), step(N,N').
step(fst(pair(V,W)),V) :- value(V), value(W).
step(snd(pair(V,W)),W) :- value(V), value(W).
step(fst(P),fst(P')) :- step(P,P').
step(snd(P),snd(P')) :- step(P,P').

pred unstuck(tm).
unstuck(M) :- value(M); step(M,_).

? step(app(lam(bool,b\if(var(b),no,yes)),yes),M). % ==> M = if(yes,no,yes)
? typed([],lam(S,p\pair(snd(var(p)),fst(var(p)))),T). % ==> T = fn(prod(A,B),prod(B,A))

#check "preservation" 8 : typed([],M,T), step(M,N) => typed([],N,T).
#check "progress" 8 : typed([],M,_T) => unstuck(M).
#check "determinism" 6 : step(M,N), step(M,N') => N = N'.
#check "unique types" 7 : typed([],M,S), typed([],M,T) => S = T.
#check "weakening" 5 : typed(G,M,T) => new x. typed([(x,S)|G],M,T).
#check "substitution" 5 :
  typed([],V,S), typed([(x,S)],M,T) => typed([],put(V,x,M),T).
#check "vacuous substitution" 4 : x # M => put(V,x,M) = M.
