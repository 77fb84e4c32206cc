% Linear types: each variable is used exactly once. A rule with two premises deals its context
% out between them.
id : name_type.
tm : type.
ty : type.

var : id -> tm.
lam : id\tm -> tm.
app : (tm,tm) -> tm.
pair : (tm,tm) -> tm.
unpair : (tm,id\id\tm) -> tm.

atom : ty.
lolli : (ty,ty) -> ty.
tensor : (ty,ty) -> ty.

type context = [(id,ty)].

pred deal(context,context,context).
deal([],[],[]).
deal([B|G],[B|L],R) :- deal(G,L,R).
deal([B|G],L,[B|R]) :- deal(G,L,R).

pred has(context,tm,ty).
has([(X,T)],var(X),T).
has(G,lam(x\B),lolli(S,T)) :- x # G, has([(x,S)|G],B,T).
has(G,app(F,A),T) :- deal(G,L,R), has(L,F,lolli(S,T)), has(R,A,S).
has(G,pair(M,N),tensor(S,T)) :- deal(G,L,R), has(L,M,S), has(R,N,T).
has(G,unpair(P,x\y\B),U) :-
  x # G, y # G, deal(G,L,R), has(L,P,tensor(S,T)), has([(x,S),(y,T)|R],B,U).

? has([],lam(p\unpair(var(p),x\y\pair(var(y),var(x)))),T).
% ==> T = lolli(tensor(A,B),tensor(B,A))

% Neither copying nor dropping has a type.
? has([],lam(x\pair(var(x),var(x))),T). % ==> no
? has([],lam(x\lam(y\var(x))),T). % ==> no

% What a term uses is free in it.
#validate "no variable is dropped" 6 : has([(x,S)],M,T), x # M => false.
