// Times zita-convolver on a 2x2 matrix: zita FILTER INPUT OUTPUT BLOCK LARGEST_PARTITION REPEATS
// Files are interleaved floats. Prints the CPU seconds of all threads, and writes the first pass.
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

int main(int count, char **arguments) {
    if (count != 7) return 2;
    std::vector<float> filter = read_floats(arguments[1]), input = read_floats(arguments[2]);
    const int block = atoi(arguments[4]), largest = atoi(arguments[5]), repeats = atoi(arguments[6]);
    const int taps = filter.size() / 4;

    Convproc convolver;
    convolver.set_options(Convproc::OPT_FFTW_MEASURE | Convproc::OPT_VECTOR_MODE);
    if (convolver.configure(2, 2, taps, block, block, largest, 1.0f)) return 1;
    for (int path = 0; path < 4; path++) convolver.impdata_create(path / 2, path % 2, 4, &filter[path], 0, taps);
    convolver.start_process(0, SCHED_OTHER);
    // It skips the partitions of threads that have not started yet.
    std::this_thread::sleep_for(std::chrono::milliseconds(100));

    std::vector<float> output(input.size()), discarded(2 * block);
    const std::clock_t started = std::clock();
    for (int pass = 0; pass < repeats; pass++) {
        for (size_t at = 0; at + 2 * block <= input.size(); at += 2 * block) {
            float *left = convolver.inpdata(0), *right = convolver.inpdata(1);
            for (int frame = 0; frame < block; frame++) {
                left[frame] = input[at + 2 * frame];
                right[frame] = input[at + 2 * frame + 1];
            }
            convolver.process(true);
            float *target = pass == 0 ? &output[at] : discarded.data();
            left = convolver.outdata(0), right = convolver.outdata(1);
            for (int frame = 0; frame < block; frame++) {
                target[2 * frame] = left[frame];
                target[2 * frame + 1] = right[frame];
            }
        }
    }
    printf("%f\n", double(std::clock() - started) / CLOCKS_PER_SEC);
    std::ofstream(arguments[3], std::ios::binary).write(reinterpret_cast<char *>(output.data()), output.size() * sizeof(float));
    convolver.stop_process();
    convolver.cleanup();
}
