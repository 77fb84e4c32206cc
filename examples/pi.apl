% The π-calculus. An input, or the output of a private channel, leads to an abstraction, so the
% side conditions on bound names come from α-equivalence.
chan : name_type.
proc : type.

stop : proc.
send : (chan,chan,proc) -> proc.
recv : (chan,chan\proc) -> proc.
par : (proc,proc) -> proc.
sum : (proc,proc) -> proc.
res : chan\proc -> proc.

% What a process can do, and what it then becomes.
move : type.
silent : proc -> move.
output : (chan,chan,proc) -> move.
input : (chan,chan\proc) -> move.
extrude : (chan,chan\proc) -> move.

func pick(chan,chan,chan) = chan.
pick(New,Old,Old) = New.
pick(_,Old,C) = C :- C # Old.

func rename(chan,chan,proc) = proc.
rename(_,_,stop) = stop.
rename(N,O,send(C,D,P)) = send(pick(N,O,C),pick(N,O,D),rename(N,O,P)).
rename(N,O,recv(C,x\P)) = recv(pick(N,O,C),x\rename(N,O,P)) :- x # (N,O).
rename(N,O,par(P,Q)) = par(rename(N,O,P),rename(N,O,Q)).
rename(N,O,sum(P,Q)) = sum(rename(N,O,P),rename(N,O,Q)).
rename(N,O,res(x\P)) = res(x\rename(N,O,P)) :- x # (N,O).

% The same move, while another process stands by.
func beside(move,proc) = move.
beside(silent(P),Q) = silent(par(P,Q)).
beside(output(C,D,P),Q) = output(C,D,par(P,Q)).
beside(input(C,x\P),Q) = input(C,x\par(P,Q)) :- x # Q.
beside(extrude(C,x\P),Q) = extrude(C,x\par(P,Q)) :- x # Q.

% A sender's move and a receiver's, taken together.
func meet(move,move) = proc.
meet(output(C,D,P),input(C,x\Q)) = par(P,rename(D,x,Q)).
meet(extrude(C,x\P),input(C,x\Q)) = res(x\par(P,Q)).

% A move as it is seen from outside a restriction.
func hide(chan\move) = move.
hide(x\silent(P)) = silent(res(x\P)).
hide(x\output(C,D,P)) = output(C,D,res(x\P)) :- x # (C,D).
hide(x\output(C,x,P)) = extrude(C,x\P) :- x # C.
hide(x\input(C,y\P)) = input(C,y\res(x\P)) :- x # C.
hide(x\extrude(C,y\P)) = extrude(C,y\res(x\P)) :- x # C.

pred step(proc,move).
step(send(C,D,P),output(C,D,P)).
step(recv(C,P),input(C,P)).
step(sum(P,Q),M) :- step(P,M); step(Q,M).
step(par(P,Q),M) :- step(P,A), M = beside(A,Q); step(Q,A), M = beside(A,P).
step(par(P,Q),silent(R)) :- step(P,A), step(Q,B), (R = meet(A,B); R = meet(B,A)).
step(res(x\P),M) :- step(P,A), M = hide(x\A).

? step(par(send(c,d,stop),recv(c,x\send(x,x,stop))),silent(P)).
% ==> P = par(stop,send(d,d,stop))

% Scope extrusion: the private d is sent out, and does not capture the receiver's own d.
? step(par(res(d\send(c,d,stop)),recv(c,x\send(x,d,stop))),silent(P)).
% ==> P = res(e\par(stop,send(e,d,stop)))

% Nobody outside can hear a private channel.
? step(res(c\send(c,d,stop)),M). % ==> no
