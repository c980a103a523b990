function mpc = solved
% The invented flow of nodes.csv and flows.csv, as a power-flow program would save it: the dam
% is bus 1, the mill bus 2 and the town bus 3. The figures are round, and follow no impedance.
mpc.version = '2';
mpc.baseMVA = 100;

%   bus type Pd  Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
    1   3    0   0  0  0  1    1  0  220    1    1.1  0.9;
    2   2    40  0  0  0  1    1  0  220    1    1.1  0.9;
    3   1    110 0  0  0  1    1  0  220    1    1.1  0.9;
];

%   bus Pg  Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
    1   102 0  100  -100 1  100   1      250  0;
    2   51  0  60   -60  1  100   1      100  0;
];

%   from to r    x   b rateA rateB rateC ratio angle status angmin angmax Pf Qf Pt  Qt
mpc.branch = [
    1    2  0.05 0.1 0 0     0     0     0     0     1      -360   360    41 0  -40 0;
    1    3  0.03 0.2 0 0     0     0     0     0     1      -360   360    61 0  -60 0;
    2    3  0.04 0.2 0 0     0     0     0     0     1      -360   360    51 0  -50 0;
];

mpc.gencost = [
    2 0 0 3 0   10   0;
    2 0 0 3 0.1 29.8 50;   % at 51 MW, its marginal cost is 40
];
