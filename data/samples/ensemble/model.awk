# A Lorenz-96 model and its observations, standing in for a program in any language. See docs/analyse.md.
#   awk -f model.awk -v make=truth              a first true state
#   awk -f model.awk -v make=ensemble TRUTH     20 members scattered about it
#   awk -f model.awk -v make=observations -v seed=1 TRUTH
#   awk -f model.awk STATES                     every row, 0.05 time units later
function normal() { return sqrt(-2 * log(1 - rand())) * cos(6.283185307179586 * rand()) }

function step(   s, i, y, rate, sum) {
    for (i = 0; i < n; i++) y[i] = x[i]
    for (s = 1; s <= 4; s++) {
        for (i = 0; i < n; i++) rate[i] = (y[(i + 1) % n] - y[(i + n - 2) % n]) * y[(i + n - 1) % n] - y[i] + 8
        for (i = 0; i < n; i++) {
            sum[i] += (s == 2 || s == 3 ? 2 : 1) * rate[i]
            y[i] = x[i] + (s < 3 ? dt / 2 : dt) * rate[i]
        }
    }
    for (i = 0; i < n; i++) x[i] += dt * sum[i] / 6
}

function row(noise,   i) { for (i = 0; i < n; i++) printf "%.8g%s", x[i] + noise * normal(), (i < n - 1 ? "," : "\n") }

BEGIN {
    FS = ","; n = 40; dt = 0.05; srand(seed + 1)
    if (make == "observations") print "location,value,variance,group"
    else for (i = 0; i < n; i++) printf "x%d%s", i, (i < n - 1 ? "," : "\n")
    if (make == "truth") {
        for (i = 0; i < n; i++) x[i] = 8 + normal()
        for (k = 0; k < 200; k++) step()
        row(0)
        exit
    }
}

NR > 1 {
    for (i = 0; i < n; i++) x[i] = $(i + 1)
    if (make == "ensemble") for (m = 0; m < 20; m++) row(1)
    else if (make == "observations") for (i = 0; i < n; i++) {
        # The satellite reads 0.8 too high.
        if (i % 4) printf "%g,%.4f,0.25,satellite\n", i / n, x[i] + 0.8 + 0.5 * normal()
        else printf "%g,%.4f,0.25,sonde\n", i / n, x[i] + 0.5 * normal()
    }
    else { step(); row(0) }
}
