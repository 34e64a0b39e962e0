project('xtc', version: '0.1.2', license: 'MIT', meson_version: '>= 0.60')

dependency('gstreamer-1.0', version: '>= 1.20')
dependency('gstreamer-audio-1.0', version: '>= 1.20')
dependency('libpipewire-0.3')

# The programs, and the features of cargo's that they need.
features = []
programs = ['xtc']
# Each of these gets a file with the notices of the crates in it.
packages = ['xtc']
if dependency('dlib-1', required: get_option('camera')).found()
  features += 'camera'
  programs += 'xtc-track'
endif
if dependency('libadwaita-1', version: '>= 1.2', required: get_option('panel')).found()
  features += 'panel'
  programs += 'xtc-panel'
  packages += 'xtc-panel'
  foreach extension, folder : {'desktop': 'applications', 'metainfo.xml': 'metainfo', 'svg': 'icons/hicolor/scalable/apps'}
    install_data('desktop/panel/data/org.xtc.Panel.' + extension, install_dir: get_option('datadir') / folder)
  endforeach
endif

folders = [
  get_option('gst-plugin-dir') != '' ? get_option('gst-plugin-dir') : get_option('libdir') / 'gstreamer-1.0',
  get_option('ladspa-dir'),
  get_option('mandir') / 'man1',
  get_option('datadir') / 'bash-completion' / 'completions',
  get_option('datadir') / 'zsh' / 'site-functions',
  get_option('datadir') / 'fish' / 'vendor_completions.d',
]
foreach program : programs
  folders += get_option('bindir')
endforeach
notices = []
foreach package : packages
  notices += package + '-notices.txt'
  folders += get_option('datadir') / 'doc' / package
endforeach

# Cargo knows what is out of date, so it is always asked.
built = custom_target(
  'cargo',
  output: ['libgstxtc.so', 'xtc.so', 'xtc.1', 'xtc.bash', '_xtc', 'xtc.fish'] + programs + notices,
  command: [find_program('scripts/stage'), '@OUTDIR@', find_program('cargo'), ','.join(features), programs],
  console: true,
  build_by_default: true,
  build_always_stale: true,
  install: true,
  install_dir: folders,
)

install_data('LICENSE', 'README.md', install_dir: get_option('datadir') / 'doc' / 'xtc')
install_subdir('docs', install_dir: get_option('datadir') / 'doc' / 'xtc')

test(
  'the plugin filters a stream',
  find_program('gst-launch-1.0'),
  args: ['--gst-plugin-load', meson.current_build_dir() / 'libgstxtc.so']
    + 'audiotestsrc num-buffers=50 ! audio/x-raw,channels=2 ! xtcfilter span=10 ! racefilter ! fakesink'.split(),
  env: {'GST_REGISTRY': meson.current_build_dir() / 'registry.bin'},
  depends: built,
)

unit_tests = ['test', '--locked', '--lib', '--manifest-path', meson.current_source_dir() / 'Cargo.toml']
unit_tests += ['-p', 'xtc-design', '-p', 'xtc-engine', '--']
test('units', find_program('cargo'), args: unit_tests + ['--skip', 'mit_kemar'], timeout: 900)

# These read the head in libmysofa. Without it they show as skipped, which is exit code 77.
kemar_tests = 'units on MIT KEMAR'
if import('fs').is_dir('/usr/share/libmysofa')
  test(kemar_tests, find_program('cargo'), args: unit_tests + ['mit_kemar'], timeout: 900)
else
  test(kemar_tests, find_program('sh'), args: ['-c', 'exit 77'])
endif
