// A small solver: 2-opt from random tours, each under random weights. It prints its front's tours.
// Usage: two_opt MATRICES SEED SECONDS. It takes the costs to be symmetric.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <iostream>
#include <numeric>
#include <random>
#include <string>
#include <vector>

using Numbers = std::vector<double>;
using Tour = std::vector<int>;

struct Solution {
    Numbers costs;
    Tour tour;
};

static bool covers(const Solution& a, const Solution& b) {
    return std::equal(a.costs.begin(), a.costs.end(), b.costs.begin(), std::less_equal<>());
}

static void two_opt(Tour& tour, const Numbers& cost) {
    const int n = tour.size();
    for (bool improved = true; improved;) {
        improved = false;
        for (int i = 0; i + 2 < n; i++)
            for (int j = i + 2; j < n; j++) {
                const int a = tour[i], b = tour[i + 1], c = tour[j], d = tour[(j + 1) % n];
                const double before = cost[a * n + b] + cost[c * n + d];
                if (cost[a * n + c] + cost[b * n + d] < before * (1 - 1e-12)) {
                    std::reverse(tour.begin() + i + 1, tour.begin() + j + 1);
                    improved = true;
                }
            }
    }
}

int main(int argc, char** argv) {
    if (argc != 4) return std::cerr << "usage: two_opt MATRICES SEED SECONDS\n", 2;
    std::ifstream file(argv[1]);
    int objectives = 0, n = 0;
    file >> objectives >> n;
    std::vector<Numbers> matrices(objectives, Numbers(n * n));
    std::string word;  // A stream does not read "inf", the cost of a forbidden leg.
    for (auto& matrix : matrices)
        for (double& cost : matrix) file >> word, cost = std::atof(word.c_str());
    if (!file) return std::cerr << "cannot read " << argv[1] << "\n", 2;

    std::mt19937 random(std::atoi(argv[2]));
    std::exponential_distribution<> share;
    std::vector<Solution> front;
    do {
        Numbers weighted(n * n);
        for (const auto& matrix : matrices) {
            const double weight = share(random);
            for (int i = 0; i < n; i++)
                for (int j = 0; j < n; j++)
                    weighted[i * n + j] += weight * (matrix[i * n + j] + matrix[j * n + i]);
        }
        Solution found{Numbers(objectives), Tour(n)};
        std::iota(found.tour.begin(), found.tour.end(), 0);
        std::shuffle(found.tour.begin(), found.tour.end(), random);
        two_opt(found.tour, weighted);
        for (int k = 0; k < objectives; k++)
            for (int i = 0; i < n; i++)
                found.costs[k] += matrices[k][found.tour[i] * n + found.tour[(i + 1) % n]];

        auto beats_it = [&](const Solution& old) { return covers(old, found); };
        auto is_beaten = [&](const Solution& old) { return covers(found, old); };
        if (std::isfinite(found.costs[0]) && std::none_of(front.begin(), front.end(), beats_it)) {
            front.erase(std::remove_if(front.begin(), front.end(), is_beaten), front.end());
            front.push_back(found);
        }
    } while (std::clock() < std::atof(argv[3]) * CLOCKS_PER_SEC);

    for (const auto& solution : front) {
        for (int city : solution.tour) std::cout << city + 1 << ' ';
        std::cout << '\n';
    }
}
