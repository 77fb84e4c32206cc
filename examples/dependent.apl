% Dependent types: vectors whose types mention their lengths. The same name is bound in a
% function and in its type.
#use "list.apl".

id : name_type.
tm : type.
ty : type.

var : id -> tm.
lam : (ty,id\tm) -> tm.
app : (tm,tm) -> tm.
zero : tm.
succ : tm -> tm.
empty : tm.
push : (tm,tm) -> tm.

nat : ty.
vec : tm -> ty.
pi : (ty,id\ty) -> ty.

type context = [(id,ty)].

pred has(context,tm,ty).
pred formed(context,ty).

formed(_,nat).
formed(G,vec(N)) :- has(G,N,nat).
formed(G,pi(S,x\T)) :- x # G, formed(G,S), formed([(x,S)|G],T).

has(G,var(X),T) :- List.mem((X,T),G).
has(_,zero,nat).
has(G,succ(N),nat) :- has(G,N,nat).
has(_,empty,vec(zero)).
has(G,push(E,V),vec(succ(N))) :- has(G,E,nat), has(G,V,vec(N)).
has(G,lam(S,x\B),pi(S,x\T)) :- x # G, formed(G,S), has([(x,S)|G],B,T).
has(G,app(F,A),U) :- has(G,F,pi(S,x\T)), has(G,A,S), U is T{A/var(x)}.

func pad = tm.
pad = lam(nat,n\lam(vec(var(n)),v\push(zero,var(v)))).

? has([],pad,T). % ==> T = pi(nat,k\pi(vec(var(k)),w\vec(succ(var(k)))))
? has([],app(app(pad,zero),empty),T). % ==> T = vec(succ(zero))

% The vector is not of the length that was promised.
? has([],app(app(pad,succ(zero)),empty),T). % ==> no

% A type may only mention what is in scope.
? formed([],pi(nat,n\vec(var(n)))). % ==> yes
? formed([],pi(nat,n\vec(var(m)))). % ==> no
