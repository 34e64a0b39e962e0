// dlib's face detector and shape predictor behind C functions. mod.rs declares them for Rust.
// Each function catches every exception, and reports failure in its result.

#include <dlib/image_processing/frontal_face_detector.h>
#include <dlib/image_processing/shape_predictor.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

namespace {

constexpr unsigned long MARKS = 68;

dlib::array2d<unsigned char> to_image(const uint8_t *pixels, int width, int height) {
    dlib::array2d<unsigned char> image(height, width);
    std::copy_n(pixels, image.size(), image.begin());
    return image;
}

}  // namespace

extern "C" {

struct xtc_detection {
    double center_x;
    double center_y;
    double width;
    double score;
    // Which of the five filters won: front, left, right, and front tilted each way.
    int filter;
};

dlib::frontal_face_detector *xtc_detector_new() noexcept {
    try {
        return new dlib::frontal_face_detector(dlib::get_frontal_face_detector());
    } catch (...) {
        return nullptr;
    }
}

void xtc_detector_free(dlib::frontal_face_detector *detector) noexcept { delete detector; }

// Writes the best `capacity` faces, and returns how many it wrote.
int xtc_detect(dlib::frontal_face_detector *detector, const uint8_t *pixels, int width, int height,
               double threshold, xtc_detection *faces, int capacity) noexcept {
    try {
        std::vector<dlib::rect_detection> found;
        (*detector)(to_image(pixels, width, height), found, threshold);
        const int count = std::min<size_t>(found.size(), capacity);
        for (int i = 0; i < count; i++) {
            const dlib::dpoint center = dlib::dcenter(found[i].rect);
            faces[i].center_x = center.x();
            faces[i].center_y = center.y();
            faces[i].width = found[i].rect.width();
            faces[i].score = found[i].detection_confidence;
            faces[i].filter = found[i].weight_index;
        }
        return count;
    } catch (...) {
        return 0;
    }
}

dlib::shape_predictor *xtc_predictor_load(const char *path) noexcept {
    try {
        auto predictor = std::make_unique<dlib::shape_predictor>();
        dlib::deserialize(path) >> *predictor;
        return predictor->num_parts() == MARKS ? predictor.release() : nullptr;
    } catch (...) {
        return nullptr;
    }
}

void xtc_predictor_free(dlib::shape_predictor *predictor) noexcept { delete predictor; }

// Writes x and y of the 68 marks of a face that fills the picture but for `margin` pixels.
bool xtc_predict(const dlib::shape_predictor *predictor, const uint8_t *pixels, int width,
                 int height, int margin, double (*marks)[2]) noexcept {
    try {
        const dlib::rectangle box(margin, margin, width - 1 - margin, height - 1 - margin);
        const auto shape = (*predictor)(to_image(pixels, width, height), box);
        for (unsigned long i = 0; i < MARKS; i++) {
            marks[i][0] = shape.part(i).x();
            marks[i][1] = shape.part(i).y();
        }
        return true;
    } catch (...) {
        return false;
    }
}
}
