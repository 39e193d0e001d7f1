# The built-in tasks. A recipe can hold its own in the same form.
tasks:
  - name: rest-vs-task
    title: rest vs task
    classes:
      rest: {phase: rest}
      task: {phase: task}

  - name: control-vs-stress
    title: control vs stress
    classes:
      control: {phase: task, condition: control}
      stress: {phase: task, condition: stress}

  - name: good-vs-bad
    title: good vs bad counters
    classes:
      bad: {phase: task, count_quality: 0}
      good: {phase: task, count_quality: 1}

  - name: anxiety
    title: anxious vs not anxious
    classes:
      not anxious: {phase: task, valence: {}, arousal: {}}
      anxious: {phase: task, valence: {max: 5}, arousal: {min: 5}}

  - name: exam
    title: before vs after an exam
    classes:
      after: {phase: rest, condition: after}
      before: {phase: rest, condition: before}

  - name: vr-iq
    title: rest at baseline, after the reasoning test and after VR
    classes:
      baseline: {condition: baseline, phase: [rest, recovery]}
      post-iq: {condition: post-iq, phase: [rest, recovery]}
      post-vr: {condition: post-vr, phase: [rest, recovery]}

  # The seven tasks of the word-problem study.
  - name: visual-rest-vs-stress
    title: rest vs visual problems
    classes:
      rest: {phase: rest, condition: visual}
      stress: {phase: task, condition: visual}
  - name: visual-levels
    title: three levels of visual problems
    classes:
      easy: {phase: task, condition: visual, level: easy}
      medium: {phase: task, condition: visual, level: medium}
      hard: {phase: task, condition: visual, level: hard}
  - name: visual-four-classes
    title: rest and three levels of visual problems
    classes:
      rest: {phase: rest, condition: visual}
      easy: {phase: task, condition: visual, level: easy}
      medium: {phase: task, condition: visual, level: medium}
      hard: {phase: task, condition: visual, level: hard}
  - name: audio-rest-vs-stress
    title: rest vs auditory problems
    classes:
      rest: {phase: rest, condition: audio}
      stress: {phase: task, condition: audio}
  - name: audio-levels
    title: three levels of auditory problems
    classes:
      easy: {phase: task, condition: audio, level: easy}
      medium: {phase: task, condition: audio, level: medium}
      hard: {phase: task, condition: audio, level: hard}
  - name: audio-four-classes
    title: rest and three levels of auditory problems
    classes:
      rest: {phase: rest, condition: audio}
      easy: {phase: task, condition: audio, level: easy}
      medium: {phase: task, condition: audio, level: medium}
      hard: {phase: task, condition: audio, level: hard}
  - name: visual-vs-audio
    title: visual vs auditory problems
    classes:
      visual: {phase: task, condition: visual}
      audio: {phase: task, condition: audio}
