function mpc = triangle
% Three buses joined by equal lines. The line from bus 1 to bus 3 is limited to 80 MW.
% `gridclear nodal` uses the loads and costs below; a market uses its orders instead.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	220	1	1.05	0.95;
	2	2	0	0	0	0	1	1	0	220	1	1.05	0.95;
	3	1	150	15	0	0	1	1	0	220	1	1.05	0.95;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	100	-100	1	100	1	200	0;
	2	0	0	100	-100	1	100	1	200	0;
];

%	from	to	r	x	b	rateA	rateB	rateC	tap	shift	status	angmin	angmax
mpc.branch = [
	1	2	0.01	0.1	0	0	0	0	0	0	1	-360	360;
	1	3	0.01	0.1	0	80	0	0	0	0	1	-360	360;
	2	3	0.01	0.1	0	0	0	0	0	0	1	-360	360;
];

%	model	startup	shutdown	n	c1	c0
mpc.gencost = [
	2	0	0	2	10	0;
	2	0	0	2	30	0;
];
