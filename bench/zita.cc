// Times zita-convolver on interleaved stereo floats, and writes its first pass over them.
//
//   zita FILTER INPUT OUTPUT WISDOM BLOCK LARGEST DENSITY VECTORS PASSES ROUNDS [MID_DELAY MID_GAIN]
//
// FILTER holds a 2x2 matrix, interleaved. With the last two arguments it holds only a side filter,
// and the mid is delayed and scaled. Prints the CPU seconds of all threads in the fastest round.
#include <fftw3.h>
#include <zita-convolver.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <thread>
#include <vector>

static std::vector<float> read_floats(const char *path) {
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    std::vector<float> values(file.tellg() / sizeof(float));
    file.seekg(0).read(reinterpret_cast<char *>(values.data()), values.size() * sizeof(float));
    return values;
}

// zita asks FFTW only to measure, but gets the plans of a patient search if FFTW knows them.
static void plan_patiently(const char *wisdom, int smallest, int largest) {
    fftwf_import_wisdom_from_filename(wisdom);
    for (int size = smallest; size <= largest; size *= 2) {
        float *samples = fftwf_alloc_real(2 * size);
        fftwf_complex *spectrum = fftwf_alloc_complex(size + 1);
        fftwf_destroy_plan(fftwf_plan_dft_r2c_1d(2 * size, samples, spectrum, FFTW_PATIENT));
        fftwf_destroy_plan(fftwf_plan_dft_c2r_1d(2 * size, spectrum, samples, FFTW_PATIENT));
        fftwf_free(samples);
        fftwf_free(spectrum);
    }
    fftwf_export_wisdom_to_filename(wisdom);
}

static void run_matrix(Convproc &convolver, int block, const float *__restrict input,
                       float *__restrict output) {
    float *__restrict left = convolver.inpdata(0);
    float *__restrict right = convolver.inpdata(1);
    for (int frame = 0; frame < block; frame++) {
        left[frame] = input[2 * frame];
        right[frame] = input[2 * frame + 1];
    }
    convolver.process(true);
    const float *__restrict new_left = convolver.outdata(0);
    const float *__restrict new_right = convolver.outdata(1);
    for (int frame = 0; frame < block; frame++) {
        output[2 * frame] = new_left[frame];
        output[2 * frame + 1] = new_right[frame];
    }
}

struct Mid {
    int delay;
    float gain;
    // The last `delay` samples, and then room for a block.
    std::vector<float> line;
};

static void run_mid_side(Convproc &convolver, int block, Mid &mid, const float *__restrict input,
                         float *__restrict output) {
    float *__restrict side = convolver.inpdata(0);
    float *__restrict line = mid.line.data();
    const int delay = mid.delay;
    const float half_gain = 0.5f * mid.gain;
    for (int frame = 0; frame < block; frame++) {
        line[delay + frame] = half_gain * (input[2 * frame] + input[2 * frame + 1]);
        side[frame] = 0.5f * (input[2 * frame] - input[2 * frame + 1]);
    }
    convolver.process(true);
    const float *__restrict new_side = convolver.outdata(0);
    for (int frame = 0; frame < block; frame++) {
        output[2 * frame] = line[frame] + new_side[frame];
        output[2 * frame + 1] = line[frame] - new_side[frame];
    }
    std::copy_n(line + block, delay, line);
}

int main(int count, char **arguments) {
    if (count != 11 && count != 13) return 2;
    std::vector<float> filter = read_floats(arguments[1]);
    const std::vector<float> input = read_floats(arguments[2]);
    const int block = atoi(arguments[5]);
    const int largest = atoi(arguments[6]);
    const float density = atof(arguments[7]);
    const int vectors = atoi(arguments[8]) ? Convproc::OPT_VECTOR_MODE : 0;
    const int passes = atoi(arguments[9]);
    const int rounds = atoi(arguments[10]);
    const bool is_mid_side = count == 13;
    Mid mid{};
    if (is_mid_side) {
        mid.delay = atoi(arguments[11]);
        mid.gain = atof(arguments[12]);
        mid.line.resize(mid.delay + block);
    }

    const int lanes = is_mid_side ? 1 : 2;
    const int paths = lanes * lanes;
    const int taps = filter.size() / paths;
    plan_patiently(arguments[4], block, largest);
    Convproc convolver;
    convolver.set_options(Convproc::OPT_FFTW_MEASURE | vectors);
    if (convolver.configure(lanes, lanes, taps, block, block, largest, density)) return 1;
    for (int path = 0; path < paths; path++) {
        convolver.impdata_create(path / lanes, path % lanes, paths, &filter[path], 0, taps);
    }
    convolver.start_process(0, SCHED_OTHER);
    // It skips the partitions of threads that have not started yet.
    std::this_thread::sleep_for(std::chrono::milliseconds(100));

    std::vector<float> buffer(2 * block);
    auto run_block = [&](size_t start, float *output) {
        if (is_mid_side) {
            run_mid_side(convolver, block, mid, &input[start], output);
        } else {
            run_matrix(convolver, block, &input[start], output);
        }
        // The compiler must not drop output that nothing reads.
        asm volatile("" : : "r"(output) : "memory");
    };

    std::vector<float> first_pass(input.size());
    for (size_t start = 0; start < input.size(); start += buffer.size()) {
        run_block(start, &first_pass[start]);
    }
    std::ofstream(arguments[3], std::ios::binary)
        .write(reinterpret_cast<char *>(first_pass.data()), first_pass.size() * sizeof(float));

    double least = 1e9;
    for (int round = 0; round < rounds; round++) {
        const std::clock_t started = std::clock();
        for (int pass = 0; pass < passes; pass++) {
            for (size_t start = 0; start < input.size(); start += buffer.size()) {
                run_block(start, buffer.data());
            }
        }
        least = std::min(least, double(std::clock() - started) / CLOCKS_PER_SEC);
    }
    printf("%f\n", least);
    convolver.stop_process();
    convolver.cleanup();
}
